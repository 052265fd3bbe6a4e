"""The unit of times that are plain numbers. Where none is stated, the motion must bear it out."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from statistics import median

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables import values
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.dates import SERIAL_DATES
from lfr_localizer.tables.times.pace import Pace, pace_of
from lfr_localizer.tables.units import TIME_UNITS

_SINCE_1970 = ((1e17, 'ns'), (1e14, 'us'), (1e11, 'ms'))
_CRAWL = 0.03
"""Metres a second. Whatever seems slower is more likely timed in milliseconds."""
_FASTEST = 1000
_SHORTEST_MILLISECONDS, _LONGEST_SECONDS = 2, 20
"""The periods between which a target at rest leaves either unit plausible."""

Trace = Sequence[tuple[Row, Sequence[float]]]
"""Rows of the sample, each with the range of one anchor or the position of one body."""


def pace_in(traces: Sequence[Trace], time_of: Callable[[Row], float]) -> Pace:
    return pace_of([(time_of(row), at) for row, at in trace] for trace in traces)


def time_unit(table: Table, column: int, traces: Sequence[Trace]) -> str:
    advice = table.layout.unit_advice('time', table.label(column))
    unit = table.stated_unit('time', column)
    if unit in TIME_UNITS:
        return unit
    if unit not in (None, 'utc', 'gmt', 'unix', 'epoch'):
        raise table.error(
            f'{table.headings[column].text!r} is not in one of {", ".join(TIME_UNITS)}; '
            f'if it is, {advice}'
        )
    count = table.numeric_reader(column, None, partial(values.nanoseconds, unit=1))
    number = table.number_reader(column, None)
    times = sorted({number(row) for row in table.sample if count(row) is not None})
    typical = abs(median([time for time in times if time] or [0]))
    if by_size := next((unit for least, unit in _SINCE_1970 if typical >= least), None):
        is_simulated = by_size != 'ns' and _is_from_rostopic(table, times)
        return 'ns' if is_simulated else by_size
    if _is_from_rostopic(table, times):
        return 'ns'
    _check_seconds(table, times, pace_in(traces, number), advice)
    return 's'


def _is_from_rostopic(table: Table, times: list[float]) -> bool:
    """Return whether these are `rostopic`'s nanoseconds, which are small in a simulation."""
    has_fields = any(heading.text.startswith('field.') for heading in table.headings)
    return has_fields and _step(times) >= 1e6


def _check_seconds(table: Table, times: list[float], pace: Pace, advice: str) -> None:
    are_dense = pace.is_evident and 0 < pace.period < 1e-4
    if pace.speed > _FASTEST and (are_dense or int(times[0]) in SERIAL_DATES):
        raise table.error(
            f'the times do not look like seconds, which would mean a speed of '
            f'{pace.speed:.2g} m/s; a spreadsheet counts days (d); {advice}'
        )
    if pace.period < _SHORTEST_MILLISECONDS or pace.speed >= _CRAWL:
        return
    are_whole = all(map(float.is_integer, times))
    if 1e9 < times[0] < 2**32 and pace.period < 1000:  # seconds since 1970
        return
    if _lie_within(times, table.layout.span):
        return
    if pace.is_evident and (are_whole or pace.speed < _CRAWL / 10):
        raise table.error(
            f'the times do not look like seconds, which would mean a speed of '
            f'{pace.speed:.2g} m/s; {advice}'
        )
    if are_whole and _step(times) >= _LONGEST_SECONDS:
        raise table.error(f'the times do not look like seconds; {advice}')
    if are_whole:
        table.report.warn(
            f'times that are whole numbers, {pace.period:g} apart, are read '
            f'as seconds; if they are not, {advice}'
        )


def _lie_within(seconds: list[float], span: tuple[int, int] | None) -> bool:
    """Return whether, as seconds, they cover much the same time as a file that has been read."""
    if span is None:
        return False
    begin, end = (time / SECOND for time in span)
    shared = min(seconds[-1], end) - max(seconds[0], begin)
    return shared >= max((seconds[-1] - seconds[0]) / 2, (end - begin) / 10)


def _step(times: list[float]) -> float:
    return median([later - earlier for earlier, later in pairwise(times)] or [0.0])
