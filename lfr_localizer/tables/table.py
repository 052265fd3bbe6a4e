"""Stream a CSV file: say which column is what, and name the line of anything wrong."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from lfr_localizer.decoding.readings import Position
from lfr_localizer.errors import InputError
from lfr_localizer.tables import values
from lfr_localizer.tables.finding import find_header
from lfr_localizer.tables.header import MAX_PREAMBLE, VALUE, Header
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.rows import Row, read_lines, rows_under
from lfr_localizer.tables.units import LENGTH_UNITS, shared_suffix, unit_named
from lfr_localizer.text import UNREADABLE, open_text, short_list

_SAMPLE_CHARACTERS = 80_000
_SMALL_UNITS = ('cm', 'mm', 'ms', 'us', 'ns')
"""Those in which thousands are usual, and thousandths are not."""

_LEVELS = ('msl', 'amsl', 'asl', 'hae', 'wgs84')
"""What an altitude is above, in place of its unit."""

Value = TypeVar('Value')
FindHeader = Callable[[Path, list[str], Sequence[str], FileLayout], Header]


class Table:
    """A file whose header has a column for each `required` role. It can be iterated once.

    Asking for a column's reader enters that column in `report`.
    """

    def __init__(
        self,
        path: Path,
        required: Sequence[str],
        layout: FileLayout,
        find: FindHeader = find_header,
    ) -> None:
        self.path, self.layout, self.report = path, layout, FileReport(str(path))
        lines, start, size = read_lines(path), [], 0
        for line in lines:
            start.append(line)
            size += len(line) + 1
            if size > _SAMPLE_CHARACTERS and len(start) > 2 * MAX_PREAMBLE:
                break
        self.header = find(path, start, required, layout)
        self.headings = self.header.headings
        self.preamble = start[: max(self.header.end - 1, 0)]
        self.frame = ''
        """GEODETIC once its positions are known to be fixes."""
        self._used: set[int] = set()
        below = itertools.chain(start[self.header.end :], lines)
        self._rest = rows_under(self.header, below, path, layout)
        self.sample = list(itertools.islice(self._rest, len(start) - self.header.end))
        """The first few thousand rows, from which the file's habits are learnt."""
        if self.header.known_as:
            self.report.used.append(f'as {self.header.known_as}')
            self.skip(lambda row: not any(map(VALUE.fullmatch, row.cells[:2])), 'lines of text')
        if own := self.header.topic:
            self.skip(lambda row: not any(row.cells[at] for at in own), 'rows of other topics')

    def __iter__(self) -> Iterator[Row]:
        return itertools.chain(self.sample, self._rest)

    def skip(self, is_useless: Callable[[Row], bool], kind: str) -> None:
        """Leave such rows out, and count them."""

        def kept(rows: Iterator[Row]) -> Iterator[Row]:
            for row in rows:
                if is_useless(row):
                    self.report.skipped[kind] += 1
                else:
                    yield row

        self._rest = kept(iter(self))
        self.sample = list(itertools.islice(self._rest, len(self.sample)))

    def error(self, cause: str, row: Row | None = None) -> InputError:
        return InputError(f'{self.path}, line {row.line if row else self.header.end or 1}: {cause}')

    def label(self, column: int) -> str:
        """Return a column's name for an option: its heading if that can be typed, or its number."""
        text = self.headings[column].text
        is_typable = text.isprintable() and not {',', ':', UNREADABLE} & set(text)
        is_own = text and self.header.named(text) == column
        return text if is_typable and is_own else str(column + 1)

    def advice(self, role: str, column: int) -> str:
        """Return the option that gives a column this role."""
        return self.layout.advice(f'{role}={self.label(column)}')

    def choice(self, role: str, column: int) -> str:
        """Return the option that gives a column this role, and that which gives it to none."""
        return f'{self.advice(role, column)}, or else {self.layout.advice(f"{role}=")}'

    def cells(self, column: int) -> list[str]:
        """Return those of one column, in the rows of the sample."""
        return [row.cells[column] for row in self.sample]

    def column(self, role: str) -> int | None:
        """Return a role's column: the one that the user names, or else that with its best name."""
        if role in self.layout.columns:
            name = self.layout.columns[role]
            column = self.header.named(name) if name else None
            if name and column is None:
                raise self.error(f'there is no column {name!r} for {self.layout.option} {role}')
            return column
        taken = {self.header.named(name) for name in self.layout.columns.values() if name}
        for columns in candidates(role, self.headings):
            if len(columns := [at for at in columns if at not in taken]) > 1:
                raise self.error(
                    f'more than one column is named {self.headings[columns[0]].stem!r}; '
                    f'choose with {self.advice(role, columns[0])}, or '
                    f'{self.advice(role, columns[1])}'
                )
            if columns:
                return columns[0]
        return None

    def is_used(self, column: int) -> bool:
        return column in self._used

    def unused(self) -> list[int]:
        """Return the columns that no reader has asked for, unless they are blank."""
        columns = range(len(self.headings))
        return [at for at in columns if at not in self._used and any(self.cells(at))]

    def use(self, role: str, columns: Sequence[int], unit: str | None = None) -> None:
        self._used.update(columns)
        self.report.roles.add(role)
        labels = short_list(map(self.label, columns), 4).replace(', ', ',')
        if self.header.topic and len(columns) > 1:  # their paths are long, and alike
            labels = f'{self.label(columns[0])},...'
        said = role if labels.casefold() in (role, '') else f'{role}={labels}'
        place = 0 if role == 'time' else len(self.report.used)
        self.report.used.insert(place, f'{said} ({unit})' if unit else said)

    def finish(self) -> FileReport:
        """Enter what is left, once every reader has been asked for."""
        if not self.header.known_as:
            self.report.unused += (self.headings[at].text or str(at + 1) for at in self.unused())
        return self.report

    def stated_unit(self, role: str, column: int) -> str | None:
        heading, given = self.headings[column], self.layout.units.get(role)
        own = heading.unit or unit_named(self._suffix(column)) or self._unit_beside(column)
        if given and own and given != own:
            self.report.warn(
                f'{heading.text!r} is read in {given} as the options say, not in '
                f'{own}; to differ, {self.layout.unit_advice(role, self.label(column))}',
                can_explain_contradictions=True,
            )
        return given or own

    def _suffix(self, column: int) -> str:
        """Return a unit that the cells state, unless the heading states another."""
        suffix = shared_suffix(row.cells[column] for row in self.sample)
        return suffix if self.headings[column].unit in (None, unit_named(suffix)) else ''

    def _unit_beside(self, column: int) -> str | None:
        """Return the one that a column such as `altitude_units` gives in every row."""
        names = [f'{self.headings[column].name}unit{s}' for s in ('', 's')]
        for at in (at for at, heading in enumerate(self.headings) if heading.name in names):
            units = set(filter(None, map(unit_named, self.cells(at))))
            if len(units) > 1:
                raise self.error(f'column {self.label(at)!r} holds several units; keep to one')
            if units:
                self._used.add(at)
                return units.pop()
        return None

    def length_unit(self, role: str, column: int) -> str:
        unit = self.stated_unit(role, column)
        if unit is None or unit in _LEVELS:
            self.report.assumed_units.add(role)
            return 'm'
        if unit not in LENGTH_UNITS:
            raise self.unknown_unit(role, column)
        return unit

    def unknown_unit(self, role: str, column: int) -> InputError:
        """Return the error for a column of lengths whose heading names some other unit."""
        return self.error(
            f'{self.headings[column].text!r} is not in one of {", ".join(LENGTH_UNITS)}; '
            f'if it is, {self.layout.unit_advice(role, self.label(column))}'
        )

    def length_reader(self, role: str, column: int | None) -> Callable[[Row], float]:
        """Return a reader of metres. It gives NaN for a blank, or if there is no such column."""
        if column is None:
            return lambda _: math.nan
        unit = self.length_unit(role, column)
        self.use(role, [column], unit)
        number = self.number_reader(column, unit)
        return lambda row: number(row) * LENGTH_UNITS[unit]

    def id_reader(self, role: str, column: int) -> Callable[[Row], str]:
        def check(text: str) -> str:
            if not text or UNREADABLE in text:
                raise ValueError('is not UTF-8; save the file as UTF-8' if text else 'is empty')
            return text

        self.use(role, [column])
        return self.reader(column, check)

    def position_reader(
        self, columns: Sequence[int | None], default_z: float
    ) -> Callable[[Row], Position] | None:
        """Return a reader of metres from the columns of x, y and z; or None without x and y."""
        if None in columns[:2]:
            return None
        axes = {axis: at for axis, at in zip('xyz', columns, strict=True) if at is not None}
        units = {at: self.length_unit(axis, at) for axis, at in axes.items()}
        self.use(','.join(axes), list(units), ','.join(dict.fromkeys(units.values())))
        readers = [
            (self.number_reader(at, units[at]), LENGTH_UNITS[units[at]]) for at in axes.values()
        ]

        def read(row: Row) -> Position:
            x, y, z, *_ = *(number(row) * scale for number, scale in readers), default_z
            return x, y, z

        return read

    def number_reader(self, column: int, unit: str | None) -> Callable[[Row], float]:
        """Return a reader of the number as it is written, which gives NaN if there is none."""
        return self.numeric_reader(column, unit, values.number)

    def numeric_reader(
        self, column: int, unit: str | None, convert: Callable[[str, str | None], Value]
    ) -> Callable[[Row], Value]:
        """Return a reader that gives `convert` a cell and the column's or file's decimal mark."""
        suffix = self._suffix(column)
        cells = [cell.removesuffix(suffix).rstrip() for cell in self.cells(column)]
        mark = values.decimal_mark(cells) or self._decimal_mark(column)
        trusts_groups = (
            mark is None
            or unit in _SMALL_UNITS
            or (mark == '.' and self.header.delimiter == ',')
            or any(values.is_grouped(cell, mark) for cell in cells)
        )

        def read(text: str) -> Value:
            if suffix and not values.is_failure(text):
                text = text.removesuffix(suffix).rstrip()
            if mark and not trusts_groups and values.may_be_grouped(text, mark):
                raise ValueError(
                    f'is ambiguous, because the file mixes decimal marks; use {mark!r} throughout, '
                    'and no thousands separator'
                )
            return convert(text, mark)

        return self.reader(column, read)

    def estimated_rows(self) -> float:
        """Return about how many rows the file has, by counting lines. A pipe gives 0."""
        if not (self.sample and self.path.is_file()):
            return 0
        with open_text(self.path) as file:
            lines = sum(block.count('\n') for block in iter(lambda: file.read(1 << 20), ''))
        share = len(self.sample) / (self.sample[-1].line - self.header.end)
        return math.floor(share * (lines - self.header.end))

    def _decimal_mark(self, column: int) -> str | None:
        ids = {
            at
            for role in ('anchor', 'tag', 'from', 'to')
            for at in next(candidates(role, self.headings), [])
        }
        usual = [
            at
            for role in ('time', 'range', *'xyz')
            for at in next(candidates(role, self.headings), [])
        ]
        others = [at for at in range(len(self.headings)) if at not in ids]
        rows = self.sample[:MAX_PREAMBLE]
        for columns in (usual, others):
            if mark := values.decimal_mark(row.cells[at] for row in rows for at in columns):
                return mark
        if self.header.delimiter == ';':
            return (
                ',' if any(',' in row.cells[at] for row in rows for at in (column, *usual)) else '.'
            )
        return None

    def reader(self, column: int, convert: Callable[[str], Value]) -> Callable[[Row], Value]:
        """Return a reader of one column. A ValueError from `convert` becomes the row's error."""

        def read(row: Row) -> Value:
            try:
                return convert(row.cells[column])
            except ValueError as error:
                cell = f'{self.label(column)} {row.cells[column][:60]!r}'
                raise self.error(f'{cell} {error}', row) from None

        return read
