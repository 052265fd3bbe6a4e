"""Numbers and times, as people and spreadsheets write them. Bad ones raise a ValueError."""

import math
import re
from collections.abc import Iterable
from datetime import datetime, timezone
from decimal import Context, Decimal

from lfr_localizer.decoding.readings import SECOND

_DIGITS = Context(prec=30, Emax=30)
_MISSING = ('', '-', 'nan', 'na', 'n/a', '#n/a', 'none', 'null', '<na>')
_FAILED = re.compile(
    r'-+|\?+|err(or)?|fail(ed|ure)?|invalid|lost|miss(ed|ing)?|time[ _-]?d?[ _-]?out'
    r'|no[ _-]?(reply|response|answer|range|signal|data)|0000[-/]00[-/]00.*',
    re.IGNORECASE,
)
_GROUPED = {
    mark: re.compile(rf'[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?')
    for mark, group in ('.,', ',.')
}
_SPACED = re.compile(r"[-+]?\d{1,3}([\s'\u2019]\d{3})+([.,]\d*)?")
_ISO = re.compile(
    r'(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d?):(\d\d):(\d\d)(?:[.,](\d+))?\s?'
    r'(?:Z|UTC|GMT|([-+])(\d\d):?(\d\d)?|([AP])\.?M\.?)?',
    re.IGNORECASE,
)
_TIME_OF_DAY = re.compile(
    r'(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d)(?:[.,](\d+))?\s?(?:Z|UTC|GMT|([AP])\.?M\.?)?',
    re.IGNORECASE,
)
_PACKED_DATE = re.compile(
    r'((?:19|20)\d\d)(0\d|1[012])([0-3]\d)[T_ -]?([012]\d)([0-5]\d)([0-5]\d)([.,]\d+)?(Z?)'
)
_MINUTES = re.compile(r'[0-5]\d:[0-5]\d[.,]\d+')
_WHOLE_MINUTES = re.compile(r'([^:]*[T ])?\d\d?:[0-5]\d\s?([AP]M)?', re.IGNORECASE)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark that these numbers show to be the decimal one, if any does."""
    for cell in cells:
        found = re.fullmatch(r'[-+]?[\d.,]*\d([.,])\d+([eE][-+]?\d+)?', cell)
        if found and cell.count(found[1]) == 1:
            other = ',' if found[1] == '.' else '.'
            if not _GROUPED[other].fullmatch(cell):
                return found[1]
    return None


def may_be_grouped(text: str, mark: str) -> bool:
    """Return whether a number such as 6,889 needs `mark` to tell it from a fraction."""
    return mark not in text and len(text) < 9 and bool(_GROUPED[mark].fullmatch(text))


def is_grouped(text: str, mark: str) -> bool:
    """Return whether a number such as 6,889.5 has thousands separators beyond doubt."""
    return bool(_GROUPED[mark].fullmatch(text)) and not may_be_grouped(text, mark)


def is_calendar(text: str) -> bool:
    """Return whether a time is a date or a clock's reading, which needs no unit."""
    return ':' in text or bool(_PACKED_DATE.fullmatch(text))


def is_time_of_day(text: str) -> bool:
    return bool(_TIME_OF_DAY.fullmatch(text))


def lacks_seconds(text: str) -> bool:
    return bool(_WHOLE_MINUTES.fullmatch(text))


def states_zone(text: str) -> bool:
    return bool(re.search(r'(Z|UTC|GMT|:\d\d([.,]\d+)? ?[-+][\d:]+)$', text, re.IGNORECASE))


def _plain(text: str, mark: str | None) -> str:
    """Rewrite a number as Python spells it."""
    if mark != ',' and text.replace('.', '', 1).isdecimal():  # most are, so spare them the rest
        return text
    text = text.replace('\u2212', '-')
    if _SPACED.fullmatch(text):
        text = re.sub(r"[\s'\u2019]", '', text)
    if mark is None and _GROUPED['.'].fullmatch(text) and text.count(',') == 1:
        raise ValueError('could have a decimal comma or a thousands separator; use a point')
    if _GROUPED[mark or '.'].fullmatch(text):
        text = text.replace('.' if mark == ',' else ',', '')
    return text.replace(',', '.')


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def is_failure(text: str) -> bool:
    """Return whether a cell says that a measurement failed."""
    return is_missing(text) or bool(_FAILED.fullmatch(text))


def number(text: str, mark: str | None) -> float:
    """Return a cell's number; or NaN if it is blank, or says that it has no value."""
    if is_missing(text):
        return math.nan
    plain = _plain(text, mark)
    try:
        return float(plain)
    except ValueError:
        raise ValueError('is not a number') from None


def _as_iso(text: str) -> str:
    """Rewrite a date with no marks, and the minutes and seconds that spreadsheets write."""
    if _PACKED_DATE.fullmatch(text):
        return _PACKED_DATE.sub(r'\1-\2-\3 \4:\5:\6\7\8', text)
    return f'0:{text}' if _MINUTES.fullmatch(text) else text


def _of_24(hour: int, half: str | None) -> int:
    if not half:
        return hour
    return hour % 12 + (12 if half.upper() == 'P' else 0)


def nanoseconds(text: str, mark: str | None, unit: int) -> int:
    """Parse a count of `unit`, a time of day, or an ISO date and time (by default in UTC)."""
    text = _as_iso(text) if is_calendar(text) else text
    if iso := _ISO.fullmatch(text):
        year, month, day, hour, minute, second = map(int, iso.groups()[:6])
        hour = _of_24(hour, iso[11])
        try:
            moment = datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc)
        except ValueError:
            raise ValueError('is not a date that exists') from None
        offset = int(f'{iso[8] or "+"}1') * (3600 * int(iso[9] or 0) + 60 * int(iso[10] or 0))
        time = (int(moment.timestamp()) - offset) * SECOND + int(f'{iso[7] or "":0<9}'[:9])
    elif clock := _TIME_OF_DAY.fullmatch(text):
        days, hour, minute, second = (int(part or 0) for part in clock.groups()[:4])
        whole = ((24 * days + _of_24(hour, clock[6])) * 60 + minute) * 60 + second
        time = whole * SECOND + int(f'{clock[5] or "":0<9}'[:9])
    elif lacks_seconds(text):
        raise ValueError('has no seconds, which a spreadsheet drops on saving unless it shows them')
    else:
        try:
            count = Decimal(_plain(text, mark))
            if count.is_nan():
                raise ArithmeticError
            time = round(count.fma(unit, 0, _DIGITS))
        except ArithmeticError:
            raise ValueError('is neither a number nor a time like 2024-05-31T12:00:00.5') from None
    if abs(time) >= 2**62:
        raise ValueError('is too far from zero; check --time-unit')
    return time
