"""A time that is spread over columns: its date, its hours, its minutes and its seconds."""

import re
from collections.abc import Sequence

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables import values
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.dates import Dates, is_date, split_stamp
from lfr_localizer.tables.times.daytime import DAY, HOUR, Read
from lfr_localizer.tables.vocabulary import TIME_PARTS

_SIZES = (HOUR, 60 * SECOND, SECOND, SECOND // 1000)
_WHOLE = re.compile(r'\d{1,3}(\.0)?')
_SPLIT_DATES = (('year', 'month', 'day'), ('year', 'day_of_year'))


def clock_columns(table: Table) -> list[int]:
    """Return the hours and the minutes, with any seconds and milliseconds; or none."""
    parts = 'hour', 'minute', 'second', 'millisecond'
    for count in (4, 3, 2):
        found = _columns(table, parts[:count])
        short = (cell for at in found[:1] + found[3:] for cell in table.cells(at))
        if found and all(_WHOLE.fullmatch(cell) or values.is_failure(cell) for cell in short):
            return found
    return []


def lacks_seconds(table: Table, columns: list[int]) -> bool:
    """Return whether one column of times, or the `clock_columns`, give only whole minutes."""
    cells = table.cells(columns[-1])
    return len(columns) < 3 and all(
        map(_WHOLE.fullmatch if columns[1:] else values.lacks_seconds, cells)
    )


def clock_reader(table: Table, columns: list[int]) -> Read:
    def part(column: int, size: int) -> Read:
        return table.numeric_reader(column, 's', lambda t, mark: values.nanoseconds(t, mark, size))

    if lacks_seconds(table, columns):
        raise table.error('the times have hours and minutes, but no seconds')
    table.use('time', columns)
    parts = list(map(part, columns, _SIZES))
    return lambda row: sum(read(row) for read in parts)


class DateColumns:
    """What the other columns say of the day of a time of day."""

    def __init__(self, table: Table) -> None:
        named = _date_columns(table)
        self._table, self._columns = table, _like_dates(table) if named is None else named
        texts = set(map(self._text, table.sample))
        order = 'ymd' if len(self._columns) > 1 else ''
        self._dates = Dates(table, 'date', min(self._columns, default=0), texts, order)
        is_clear = table.layout.columns.get('date') or all(map(self._dates.is_clear, texts))
        self.are_read = bool(named and is_clear)
        if self.are_read:
            table.use('date', self._columns)

    def midnight(self, row: Row) -> int:
        try:
            return self._dates.midnight(text := self._text(row))
        except ValueError as error:
            raise self._table.error(f'the date {text[:60]!r} {error}', row) from None

    def checked(self, read: Read) -> Read:
        """Return a reader that refuses an unread date which changes at any time but midnight."""
        days, texts = dict[str, int](), dict[int, str]()

        def checking(row: Row) -> int:
            day, text = (time := read(row)) // DAY, self._text(row)
            if text and (days.setdefault(text, day), texts.setdefault(day, text)) != (day, text):
                raise self._table.error(
                    f'the times alone do not show which day it is, and the date {text[:60]!r} '
                    f'{self._dates.why_unclear(text)}; if column '
                    f'{self._table.label(self._columns[0])!r} holds no date, give '
                    f'{self._table.layout.advice("date=")}',
                    row,
                )
            return time

        return checking if self._columns else read

    def _text(self, row: Row) -> str:
        cells = (split_stamp(row.cells[at])[0].removesuffix('.0') for at in self._columns)
        return ' '.join(cells).strip()


def _date_columns(table: Table) -> list[int] | None:
    if 'date' in table.layout.columns:
        return [] if (named := table.column('date')) is None else [named]
    for parts in (['date'], *_SPLIT_DATES, ['day_of_year'], ['day']):
        if found := _columns(table, parts):
            return found
    return None


def _like_dates(table: Table) -> list[int]:
    """Return the first column of dates under any other heading."""
    firsts = {at: next(filter(None, table.cells(at))) for at in table.unused()}
    return [at for at, cell in firsts.items() if not cell.isdecimal() and is_date(cell)][:1]


def _columns(table: Table, parts: Sequence[str]) -> list[int]:
    """Return an unused column for each part, by its whole heading; or none if any is missing."""
    free = {
        re.sub(r'[(\[].*|[\W_]', '', table.headings[at].text).casefold(): at
        for at in reversed(table.unused())
    }
    found = [next((free[n] for n in TIME_PARTS[part] if n in free), None) for part in parts]
    return [] if None in found else [at for at in found if at is not None]
