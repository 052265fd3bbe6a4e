"""Numbers that are not a count of any unit of time: `hhmmss`, and the numbers of frames."""

import re
from itertools import pairwise, takewhile

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables import values
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.daytime import Read

PACKED = 'hhmmss'
_CLOCK = re.compile(r'([01]\d|2[0-3])([0-5]\d)([0-5]\d)(\.\d+)')
_NUMBER = r'(\d+(?:\.\d+)?)'
_RATE = re.compile(rf'{_NUMBER} ?(?:hz|fps)', re.IGNORECASE)
_STATED_RATE = re.compile(
    rf'^\W*{_NUMBER}\W*$|{_RATE.pattern}|(?:rate|frequency|fps)\W+{_NUMBER}', re.IGNORECASE
)


def rate_named(text: str) -> float | None:
    """Return the hertz in a text such as 50Hz; or None."""
    return float(found[1]) or None if (found := _RATE.fullmatch(text)) else None


def frame_reader(table: Table, column: int | None) -> Read:
    """Return a reader of times from frame numbers; or with no column, from the rows' order.

    The rate is the user's, or the one above the header.
    """
    name = '' if column is None else table.label(column)
    rate = rate_named(table.layout.units.get('time', ''))
    found = (each for line in table.preamble for each in _STATED_RATE.findall(line))
    stated = {float(''.join(groups)) for groups in found} - {0}
    if rate is None and len(stated) != 1:
        what = f'{name!r} holds frame numbers' if name else 'the rows are frames with no times'
        raise table.error(
            f'{what}, which need a rate; give it as in {table.layout.advice(f"time={name}:50Hz")}'
        )
    rate = rate or stated.pop()
    table.use('time', [] if column is None else [column], f'{rate:g} Hz')
    if column is None:
        return lambda row: round(row.above * SECOND / rate)
    count = table.numeric_reader(column, 'ms', lambda text, mark: values.nanoseconds(text, mark, 1))
    first = 0 if 0 in map(count, table.sample) else 1
    return lambda row: round((count(row) - first) * SECOND / rate)


def packed_reader(table: Table, column: int) -> Read:
    def read(text: str, mark: str | None) -> int:
        if not (found := _clock(text, mark)):
            advice = table.layout.unit_advice('time', table.label(column))
            raise ValueError(f'is not {PACKED}, as those above it seem to be; {advice}')
        return values.nanoseconds(found.expand(r'\1:\2:\3\4'), None, SECOND)

    return table.numeric_reader(column, 'ms', read)


def is_packed(table: Table, column: int) -> bool:
    """Return whether numbers are NMEA's times of day, whose last two digits never reach 60."""
    heading, cells = table.headings[column], table.cells(column)
    if (unit := table.layout.units.get('time') or heading.unit) and unit not in ('utc', 'gmt'):
        return unit.startswith(PACKED)
    clock_of = table.numeric_reader(column, None, _clock)
    clocks = list(filter(None, takewhile(bool, map(clock_of, table.sample))))
    if not cells or len(clocks) < len(cells):
        return False
    plain = sorted({int(''.join(found.groups()[:3])) for found in clocks})
    is_padded = any(re.match(r'0\d{5}', cell) for cell in cells)
    if plain[-1] < 10_000 and not is_padded:
        return PACKED in heading.name
    if re.search(f'utc|gmt|{PACKED}', heading.text, re.IGNORECASE):
        return True
    if plain[0] // 100 == plain[-1] // 100:
        return is_padded
    seconds = [3600 * (n // 10_000) + 60 * (n // 100 % 100) + n % 100 for n in plain]
    if seconds[-1] - seconds[0] > 43_200:  # through midnight
        seconds = sorted((each + 43_200) % 86_400 for each in seconds)
    is_spread = len(plain) >= 8 and len({n % 100 // 10 for n in plain}) >= 4
    if is_padded or is_spread or (_is_steady(seconds) and not _is_steady(plain)):
        return True
    name = table.label(column)
    raise table.error(
        f'the times could be {PACKED}, or seconds; say which with '
        f'{table.layout.advice(f"time={name}:{PACKED}")} or {table.layout.advice(f"time={name}:s")}'
    )


def _clock(text: str, mark: str | None) -> re.Match[str] | None:
    """Match a number as hhmmss, with the leading zeros that a spreadsheet drops."""
    try:
        return _CLOCK.fullmatch(f'{values.number(text, mark):016.9f}')
    except ValueError:
        return None


def _is_steady(times: list[int]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(times)]
    return max(steps) <= 1.2 * min(steps)
