"""The times of a file: which column holds them, in which unit, and how finely."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from statistics import median

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables import values
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.order import Order
from lfr_localizer.tables.pace import Motion, motion_of
from lfr_localizer.tables.table import Row, Table
from lfr_localizer.tables.units import TIME_UNITS

_SINCE_1970 = ((1e17, 'ns'), (1e14, 'us'), (1e11, 'ms'))
_CRAWL = 0.03
"""Metres a second. Whatever seems slower is more likely timed in milliseconds."""
_FASTEST = 1000
_SHORTEST_MILLISECONDS, _LONGEST_SECONDS = 2, 20
"""The periods between which a target at rest leaves either unit plausible."""
_DATE = re.compile(r'\d{1,4}[-/.]\d\d?[-/.]\d{1,4}')

Trace = Sequence[tuple[Row, Sequence[float]]]
"""Rows of the sample, each with the range of one anchor or the position of one body."""


class Clock:
    """Reads a row's time. What the `traces` do settles a unit that nothing states."""

    def __init__(self, table: Table, traces: Iterable[Trace]) -> None:
        self._table, self._traces = table, list(traces)
        stamp, *spares = self._choose_columns()
        self._read = self._reader(stamp)
        self._receipt = self._fallback(spares[0]) if spares else None
        self.motion = self._motion(lambda row: self(row) / SECOND)
        """In seconds."""

    def __call__(self, row: Row) -> int:
        return self._read(row) or (self._receipt(row) if self._receipt else 0)

    def timed(self, series_of: Callable[[Row], str]) -> Iterator[tuple[int, Row]]:
        """Every row of the table with its time. A clock that restarts is entered in the account."""
        order = Order()
        for row in self._table:
            order.add(series_of(row), time := self(row), row.line)
            yield time, row
        order.report(self._table.account)

    def is_stamp(self, row: Row) -> bool:
        """False if the time is only that of receipt."""
        return self._is_stamped and not (self._receipt and self._read(row) == 0)

    def _choose_columns(self) -> list[list[int]]:
        """The best first. Each is one column, or two that hold the parts of a time."""
        table, self._is_stamped = self._table, True
        if table.layout.columns.get('time'):
            chosen = table.column('time')
            assert chosen is not None
            return [self._with_other_part(chosen)]
        named = list(candidates('time', table.headings)) or [[0]]  # an index without a heading
        found = [self._with_other_part(min(each, key=self._is_fraction)) for each in named]
        if len(named[0]) > len(found[0]):
            table.column('time')  # refuses, since the name is ambiguous
        varying = [each for each in found if any(len(set(table.cells(at))) > 1 for at in each)]
        if varying and varying[0] != found[0]:
            self._is_stamped = False
            table.account.warnings.append(
                f'{table.path}: {table.label(found[0][0])} never changes, so '
                f'{table.label(varying[0][0])} is used, as the time of receipt'
            )
        return varying or found

    def _is_fraction(self, column: int) -> bool:
        is_nanoseconds = self._table.headings[column].unit == 'ns'
        return is_nanoseconds and all(len(cell) <= 9 for cell in self._table.cells(column))

    def _with_other_part(self, column: int) -> list[int]:
        """Seconds go with their nanoseconds, and a time of day with its date."""
        table, own = self._table, self._table.headings[column]
        first = ''.join(table.cells(column)[:1])
        for at, other in enumerate(table.headings):
            if own.unit == 's' and other.name == own.name and self._is_fraction(at):
                return [column, at]
            is_dated = other.name == 'date' and all(map(_DATE.fullmatch, table.cells(at)))
            if is_dated and values.is_calendar(first) and not _DATE.match(first):
                return [column, at]
        return [column]

    def _reader(self, columns: list[int]) -> Callable[[Row], int]:
        table, (column, *parts) = self._table, columns
        is_calendar = any(map(values.is_calendar, table.cells(column)[:1]))
        unit = 's' if is_calendar else self._unit(column)
        table.use('time', columns, None if is_calendar else unit)
        read = table.numeric_reader(
            column, unit, partial(values.nanoseconds, unit=TIME_UNITS[unit])
        )
        if not parts:
            return read
        midnight = ' 00:00:00' if is_calendar else ''
        rest = table.numeric_reader(
            parts[0], 'ns', lambda text, mark: values.nanoseconds(text + midnight, mark, 1)
        )
        return lambda row: read(row) + rest(row)

    def _fallback(self, columns: list[int]) -> Callable[[Row], int] | None:
        """For drivers that leave only some of their stamps at 0. A clock may also start there."""
        stamps = sorted(map(self._read, self._table.sample))
        if not (stamps and stamps[0] == 0 and next(filter(None, stamps), 0) > 1e8 * SECOND):
            return None
        self._table.account.warnings.append(
            f'{self._table.path}: where the stamp is 0, {self._table.label(columns[0])} is used'
        )
        return self._reader(columns)

    def _unit(self, column: int) -> str:
        table = self._table
        advice = table.layout.unit_advice('time', table.label(column))
        unit = table.stated_unit('time', column)
        if unit in TIME_UNITS:
            return unit
        if unit not in (None, 'utc', 'unix', 'epoch'):
            raise table.error(
                f'{table.headings[column].text!r} is not in one of {", ".join(TIME_UNITS)}; '
                f'if it is, {advice}'
            )
        count = table.numeric_reader(column, None, partial(values.nanoseconds, unit=1))
        number = table.number_reader(column, None)
        times = sorted({number(row) for row in table.sample if count(row) is not None})
        typical = abs(median([time for time in times if time] or [0]))
        if by_size := next((unit for least, unit in _SINCE_1970 if typical >= least), None):
            is_simulated = by_size != 'ns' and self._is_from_rostopic(times)
            return 'ns' if is_simulated else by_size
        if self._is_from_rostopic(times):
            return 'ns'
        self._check_seconds(times, self._motion(number), advice)
        return 's'

    def _is_from_rostopic(self, times: list[float]) -> bool:
        """It writes nanoseconds, which are small in a simulation."""
        has_fields = any(heading.text.startswith('field.') for heading in self._table.headings)
        return has_fields and _step(times) >= 1e6

    def _check_seconds(self, times: list[float], motion: Motion, advice: str) -> None:
        if motion.is_evident and motion.speed > _FASTEST and 0 < motion.period < 1e-4:
            raise self._table.error(
                f'the times do not look like seconds, which would mean a speed of '
                f'{motion.speed:.2g} m/s; a spreadsheet counts days (d); {advice}'
            )
        if motion.period < _SHORTEST_MILLISECONDS or motion.speed >= _CRAWL:
            return
        are_whole, table = all(map(float.is_integer, times)), self._table
        if 1e9 < times[0] < 2**32 and motion.period < 1000:  # seconds since 1970
            return
        if _lie_within(times, table.layout.span):
            return
        if motion.is_evident and (are_whole or motion.speed < _CRAWL / 10):
            raise table.error(
                f'the times do not look like seconds, which would mean a speed of '
                f'{motion.speed:.2g} m/s; {advice}'
            )
        if are_whole and _step(times) >= _LONGEST_SECONDS:
            raise table.error(f'the times do not look like seconds; {advice}')
        if are_whole:
            table.account.warnings.append(
                f'{table.path}: times that are whole numbers, {motion.period:g} apart, are read '
                f'as seconds; if they are not, {advice}'
            )

    def _motion(self, time_of: Callable[[Row], float]) -> Motion:
        return motion_of([(time_of(row), at) for row, at in trace] for trace in self._traces)


def _lie_within(seconds: list[float], span: tuple[int, int] | None) -> bool:
    """Whether, as seconds, they cover much the same time as a file whose unit is settled."""
    if span is None:
        return False
    begin, end = (time / SECOND for time in span)
    shared = min(seconds[-1], end) - max(seconds[0], begin)
    return shared >= max((seconds[-1] - seconds[0]) / 2, (end - begin) / 10)


def _step(times: list[float]) -> float:
    return median([later - earlier for earlier, later in pairwise(times)] or [0.0])
