"""Stream a CSV file: find its header and delimiter, and name the line of anything wrong."""

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from lfr_localizer.errors import InputError
from lfr_localizer.logs import values
from lfr_localizer.logs.text import UNREADABLE, open_text

ROLES = {
    'time': ('header.stamp', 'stamp', 'timestamp', 'time', 'datetime', 't'),
    'anchor': ('anchor', 'anchor_id', 'anchorid', 'beacon', 'id', 'header.frame_id', 'name'),
    'range': ('range', 'distance', 'dist'),
    **{axis: (axis, f'position.{axis}', f'pose.position.{axis}', f'pos_{axis}') for axis in 'xyz'},
}
"""What a column can be for, and its usual names, best first."""
_DELIMITERS = (',', ';', '\t', '|', ' ')
_SAMPLE_LINES = 200
_MAX_LINE = 65536
_UNIT = re.compile(r'(.+?)(?:\s*[(\[]\s*(.+?)\s*[)\]]|[_ /](s|ms|us|ns|m|dm|cm|mm|km|ft))')
_COMMENT = re.compile(r'#(?!N/A|[A-Z/0]+[!?])')
"""A spreadsheet's error, such as #DIV/0!, is not a comment."""
_SPELLINGS = {'sec': 's', 'seconds': 's', '\u03bcs': 'us', 'meters': 'm', 'metres': 'm'}

Row = list[str]
Value = TypeVar('Value')


@dataclass(frozen=True)
class Layout:
    """What the user says about their files."""

    columns: dict[str, str] = field(default_factory=dict)
    """The column for each role, where its name is not a usual one."""
    time_unit: str | None = None
    range_unit: str | None = None


def split_unit(heading: str) -> tuple[str, str | None]:
    """Separate a heading such as `Range (mm)` into its name and unit."""
    name = heading.lstrip('%# ').removeprefix('field.')
    if found := _UNIT.fullmatch(name):
        unit = (found[2] or found[3]).casefold()
        return found[1], _SPELLINGS.get(unit, unit)
    return name, None


class Table:
    """A file whose header is the first line with a column for each `required` role."""

    def __init__(self, path: Path, required: tuple[str, ...], layout: Layout) -> None:
        self.path, self._layout, self.line = path, layout, 0
        self._lines = self._read_lines()
        start = list(itertools.islice(self._lines, _SAMPLE_LINES))
        self.line, self._delimiter, self.header = self._find_header(start, required)
        self._start = start[self.line :]
        self._sample = [self._cells(line, self._delimiter) for line in self._start]
        numeric = [
            at for role in ROLES if role != 'anchor' and (at := self.column(role)) is not None
        ]
        if self.column('range') is None and self.column('x') is None:
            numeric = list(range(len(self.header)))
        cells = (row[at] for row in self._sample for at in numeric if at < len(row))
        self._mark = values.decimal_mark(cells)
        if self._mark is None and self._delimiter == ';':
            self._mark = ',' if any(',' in line for line in self._start) else '.'

    def __iter__(self) -> Iterator[Row]:
        """The rows, padded to the header's width, without blanks, comments or repeated headers."""
        width = len(self.header)
        for text in itertools.chain(self._start, self._lines):
            self.line += 1
            row = self._cells(text, self._delimiter)
            is_comment = _COMMENT.match(text) and self.column('anchor') != 0
            if not any(row) or is_comment or text.startswith('# ') or row == self.header:
                continue
            if any(row[width:]):
                raise self.error(f'{len(row)} cells, but the header has {width}')
            yield row + [''] * (width - len(row))

    def error(self, cause: str) -> InputError:
        return InputError(f'{self.path}, line {self.line}: {cause}')

    def column(self, role: str) -> int | None:
        return self._find(role, self.header)

    def id_reader(self, column: int) -> Callable[[Row], str]:
        def check(text: str) -> str:
            if not text or UNREADABLE in text:
                raise ValueError('is not UTF-8; save the file as UTF-8' if text else 'is empty')
            return text

        return self._reader(column, check)

    def length_reader(self, column: int, unit: str | None = None) -> Callable[[Row], float]:
        scale = self._unit(column, unit, values.LENGTH_UNITS) or 1.0
        return self._reader(column, lambda text: values.number(text, self._mark) * scale)

    def time_reader(self, column: int) -> Callable[[Row], int]:
        unit = self._unit(column, self._layout.time_unit, values.TIME_UNITS)
        sample = [row[column] for row in self._sample if len(row) > column]
        step = unit or values.guess_time_unit([c for c in sample if c[:1].isdigit()], self._mark)
        if step is None:
            raise self.error('the times do not look like seconds; give --time-unit')
        return self._reader(column, lambda text: values.nanoseconds(text, self._mark, step))

    def _reader(self, column: int, convert: Callable[[str], Value]) -> Callable[[Row], Value]:
        def read(row: Row) -> Value:
            try:
                return convert(row[column])
            except ValueError as error:
                raise self.error(f'{self.header[column]} {row[column][:60]!r} {error}') from None

        return read

    def _unit(self, column: int, given: str | None, units: dict[str, Value]) -> Value | None:
        unit = given or split_unit(self.header[column])[1]
        if unit and unit not in (*units, 'utc'):
            raise self.error(f'{self.header[column]!r} is not in one of {", ".join(units)}')
        return units.get(unit or '')

    def _find(self, role: str, header: Row) -> int | None:
        names = [re.sub(r'[\s-]+', '_', split_unit(cell)[0]).casefold() for cell in header]
        if chosen := self._layout.columns.get(role):
            typed, chosen = [cell.casefold() for cell in header], chosen.casefold()
            return next((each.index(chosen) for each in (typed, names) if chosen in each), None)
        for name in ROLES[role]:
            if names.count(name) > 1:
                raise InputError(f'{self.path}: more than one column is named {name!r}')
            if name in names:
                return names.index(name)
        if role == 'range' and self._find('anchor', header) is not None:
            similar = [at for at, name in enumerate(names) if name.startswith(ROLES[role])]
            return similar[0] if len(similar) == 1 else None
        return None

    def _find_header(self, lines: list[str], required: Iterable[str]) -> tuple[int, str, Row]:
        roles = [*required, *self._layout.columns]
        for number, line in enumerate(lines, 1):
            delimiters = [each for each in _DELIMITERS[:-1] if each in line] or [' ']
            for delimiter in sorted(delimiters, key=line.count, reverse=True):
                header = self._cells(line.lstrip('# '), delimiter)
                below = self._cells(''.join(lines[number : number + 1]), delimiter)
                is_sentence = delimiter == ' ' and len(below) != len(header)
                if is_sentence or sum(map(bool, header)) < 2:
                    continue
                if all(self._find(role, header) is not None for role in roles):
                    return number, delimiter, header
        first = next((line.strip() for line in lines if line.strip()), None)
        if first is None:
            raise InputError(f'{self.path} is empty')
        wanted = ', '.join(dict.fromkeys(self._layout.columns.get(role, role) for role in roles))
        raise InputError(
            f'{self.path}, line 1: expected a header with {wanted}, not {first[:200]!r}'
        )

    def _read_lines(self) -> Iterator[str]:
        with open_text(self.path) as file:
            for number, line in enumerate(iter(lambda: file.readline(_MAX_LINE), ''), 1):
                if len(line) == _MAX_LINE:
                    raise InputError(f'{self.path}, line {number}: over {_MAX_LINE} characters')
                yield line.strip('\ufeff\n\x1a').replace('\0', UNREADABLE)

    @staticmethod
    def _cells(line: str, delimiter: str) -> Row:
        line = line.strip() if delimiter == ' ' else line
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [cell.strip().strip('\u200b') for cell in cells]
