"""The times of a file: which columns hold them, and how they are written."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables import values
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.report import Times
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.calendar import in_utc, with_half_days
from lfr_localizer.tables.times.counts import (
    PACKED,
    frame_reader,
    is_packed,
    packed_reader,
    rate_named,
)
from lfr_localizer.tables.times.dates import SERIAL_1970, SERIAL_DATES, is_date, local_reader
from lfr_localizer.tables.times.daytime import DAY, Read
from lfr_localizer.tables.times.order import Order
from lfr_localizer.tables.times.parts import clock_columns, clock_reader, lacks_seconds
from lfr_localizer.tables.times.scale import Trace, pace_in, time_unit
from lfr_localizer.tables.units import TIME_UNITS
from lfr_localizer.tables.vocabulary import ROLES


def time_columns(table: Table) -> list[list[int]]:
    """Return the columns that have each name of a time, the best name first."""
    if 'time' in table.layout.columns:
        return [] if (chosen := table.column('time')) is None else [[chosen]]
    named = [
        [at for at in each if not table.is_used(at)] for each in candidates('time', table.headings)
    ]
    if any(named[:-1]):  # the last name is `date`, and a date alone is no time
        named[-1] = [at for at in named[-1] if not _is_only_a_date(table, at)]
    is_index = table.headings[0].is_unnamed and not all(map(str.isdecimal, table.cells(0)))
    spare = [[0]] if is_index and not table.is_used(0) else []
    return [*filter(None, named)] or spare or [*candidates('frame_number', table.headings)]


def _is_only_a_date(table: Table, column: int) -> bool:
    return table.headings[column].name == 'date' and any(map(is_date, table.cells(column)[:1]))


def _spread_out(table: Table, best: list[int]) -> list[int]:
    """Return the columns of hours, minutes and seconds, unless `best` holds a whole time."""
    parts = [] if 'time' in table.layout.columns else clock_columns(table)
    is_whole = best and not {*best} & {*parts} and not _is_only_a_date(table, best[0])
    return [] if is_whole else parts


def _tell_little(table: Table, columns: list[int]) -> bool:
    """Return whether there are no times, or only the numbers of frames, dates or whole minutes."""
    if not columns or table.headings[columns[0]].name in ROLES['frame_number']:
        return True
    return _is_only_a_date(table, columns[0]) or lacks_seconds(table, columns)


def lacks_time(table: Table) -> Callable[[Row], bool]:
    """Return a test of whether a row leaves out its time, in a table that has times."""
    columns = next(iter(time_columns(table)), [])
    return lambda row: bool(columns) and values.is_failure(row.cells[columns[0]])


class TimeReader:
    """Reads a row's time. What the `traces` do settles a unit that nothing states.

    If times are not needed and there are none, rows are a second apart.
    """

    def __init__(self, table: Table, traces: Iterable[Trace], *, is_needed: bool = True) -> None:
        self._table, self._traces, self._is_stamped = table, list(traces), True
        self._receipt: Read | None = None
        named = time_columns(table)
        unit, best = table.layout.units.get('time', ''), next(iter(named), [])
        parts = _spread_out(table, best)
        is_asked_for = is_needed or rate_named(unit) or (named and unit)
        if _tell_little(table, parts or best[:1]) and not is_asked_for:
            self._read: Read = lambda row: (row.above + 1) * SECOND
            table.report.used.insert(0, 'no times')
            table.report.times = Times(are_made_up=True)
        elif parts:
            clock = with_half_days(table, clock_reader(table, parts))
            self._read = in_utc(table, parts[0], clock, is_time_of_day=True)
        elif not named:
            self._read = frame_reader(table, None)
        else:
            stamp, *spares = self._choose_columns(named)
            self._read = self._reader(stamp)
            self._receipt = self._fallback(spares[0]) if spares else None
        self.pace = pace_in(self._traces, lambda row: self(row) / SECOND)
        """In seconds."""

    def __call__(self, row: Row) -> int:
        return self._read(row) or (self._receipt(row) if self._receipt else 0)

    def timed(self, series_of: Callable[[Row], str]) -> Iterator[tuple[int, Row]]:
        """Yield every row of the table with its time, and warn of a clock that restarts."""
        order = Order()
        for row in self._table:
            order.add(series_of(row), time := self(row), row.line)
            yield time, row
        order.add_to(self._table.report)

    def is_stamp(self, row: Row) -> bool:
        """Return whether a row's time is that of the measurement, and not only of its receipt."""
        return self._is_stamped and not (self._receipt and self._read(row) == 0)

    def _choose_columns(self, named: list[list[int]]) -> list[list[int]]:
        """Return the usable times, best first. Each is a column, or seconds and nanoseconds."""
        table = self._table
        found = [self._with_fraction(min(each, key=self._is_fraction)) for each in named]
        if len(named[0]) > len(found[0]):
            table.column('time')  # refuses, since the name is ambiguous
        varying = [each for each in found if any(len(set(table.cells(at))) > 1 for at in each)]
        if varying and varying[0] != found[0]:
            self._is_stamped = False
            table.report.warn(
                f'{table.label(found[0][0])} never changes, so '
                f'{table.label(varying[0][0])} is used, as the time of receipt'
            )
        return varying or found

    def _is_fraction(self, column: int) -> bool:
        is_nanoseconds = self._table.headings[column].unit == 'ns'
        return is_nanoseconds and all(
            len(cell.removesuffix('.0')) <= 9 for cell in self._table.cells(column)
        )

    def _with_fraction(self, column: int) -> list[int]:
        headings = self._table.headings
        for at, other in enumerate(headings if headings[column].unit == 's' else ()):
            if other.name == headings[column].name and self._is_fraction(at):
                return [column, at]
        return [column]

    def _reader(self, columns: list[int]) -> Read:
        table, column = self._table, columns[0]
        heading, given = table.headings[column], table.layout.units.get('time', '')
        if rate_named(given) or (heading.name in ROLES['frame_number'] and not given):
            return frame_reader(table, column)
        if values.is_calendar(first := ''.join(table.cells(column)[:1])):
            table.use('time', columns)
            read = local_reader(table, column) or self._count_reader(column, 's')
            is_time_of_day = values.is_time_of_day(first)
        elif len(columns) == 1 and is_packed(table, column):
            table.use('time', columns, PACKED)
            read, is_time_of_day = packed_reader(table, column), True
        else:
            return self._reader_of_numbers(columns)
        if heading.name.startswith('elapsed'):
            return read
        return in_utc(table, column, with_half_days(table, read), is_time_of_day=is_time_of_day)

    def _reader_of_numbers(self, columns: list[int]) -> Read:
        table, (column, *fraction) = self._table, columns
        table.use('time', columns, unit := time_unit(table, column, self._traces))
        read = self._count_reader(column, unit)
        if fraction:
            rest = self._count_reader(fraction[0], 'ns')
            return lambda row: read(row) + rest(row)
        days = read(table.sample[0]) // DAY if unit == 'd' and table.sample else 0
        if days not in SERIAL_DATES:
            return read
        return in_utc(
            table, column, lambda row: read(row) - SERIAL_1970 * DAY, is_time_of_day=False
        )

    def _count_reader(self, column: int, unit: str) -> Read:
        convert = partial(values.nanoseconds, unit=TIME_UNITS[unit])
        return self._table.numeric_reader(column, unit, convert)

    def _fallback(self, columns: list[int]) -> Read | None:
        """Return a reader for the rows whose stamp was left at 0, unless the clock starts there."""
        stamps = sorted(map(self._read, self._table.sample))
        if not (stamps and stamps[0] == 0 and next(filter(None, stamps), 0) > 1e8 * SECOND):
            return None
        self._table.report.warn(f'where the stamp is 0, {self._table.label(columns[0])} is used')
        return self._reader(columns)
