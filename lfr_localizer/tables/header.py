"""Find where a table starts: its delimiter, its headings, and a row of units under them."""

import contextlib
import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from lfr_localizer.errors import InputError
from lfr_localizer.tables.headings import Heading, candidates, parse_heading
from lfr_localizer.tables.layout import Layout
from lfr_localizer.tables.units import unit_named

MAX_PREAMBLE = 200
_ON_EARTH = {'x': 'longitude', 'y': 'latitude'}
_DELIMITERS = ',;\t|'
_VALUE = re.compile(r'[-+\u2212]?[.,]?\d[\d\s.,:/\'eETZ+-]*(UTC)?')
_AS_TEXT = re.compile(r'="(.*)"')
"""How a spreadsheet is made to keep an id's leading zeros."""


class Header(NamedTuple):
    end: int
    """How many lines come before the rows."""
    delimiter: str
    headings: list[Heading]
    by_number: bool = False
    """Whether the user counts the columns, so that a number is never a heading."""

    def named(self, name: str) -> int | None:
        """The column with the heading or the number that the user gave."""
        is_number = name.isdecimal() and 0 < int(name) <= len(self.headings)
        wanted = parse_heading(name)
        texts = [heading.text.casefold() for heading in self.headings]
        names = [heading.name for heading in self.headings]
        if not (is_number and self.by_number):
            if name.casefold() in texts:
                return texts.index(name.casefold())
            if wanted.name and not wanted.unit and wanted.name in names:
                return names.index(wanted.name)
        return int(name) - 1 if is_number else None


def split(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == ' ' else line
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    if '="' in line:
        cells = [found[1] if (found := _AS_TEXT.fullmatch(cell)) else cell for cell in cells]
    return [cell.strip().strip('\u200b') for cell in cells]


def find_header(path: Path, lines: list[str], required: Sequence[str], layout: Layout) -> Header:
    """The first line with a column for each `required` role. The first role holds numbers.

    A latitude and a longitude stand in for x and y.
    """
    on_earth = [_ON_EARTH.get(role, role) for role in required]
    if layout.columns.get('latitude'):
        return _find_header(path, lines, on_earth, layout)
    try:
        return _find_header(path, lines, required, layout)
    except InputError:
        with contextlib.suppress(InputError):
            return _find_header(path, lines, on_earth, layout)
        raise


def _find_header(path: Path, lines: list[str], required: Sequence[str], layout: Layout) -> Header:
    if not any(map(str.strip, lines)):
        raise InputError(f'{path} is empty')
    key = layout.columns.get(required[0], '')
    if key.isdecimal() and int(key) > 0 and (header := _above_numbers(lines, int(key) - 1)):
        return _with_units(header, lines)
    names = [name for name in layout.columns.values() if name]
    usual = [role for role in required if not layout.columns.get(role)]
    found = [
        _with_units(header, lines)
        for header in _possible_headers(lines)
        if all(header.named(name) is not None for name in names)
        and all(any(candidates(role, header.headings)) for role in usual)
    ]
    found = found or [
        h for h in _possible_headers(lines[:2]) if _is_indexed_by_time(h, lines, usual)
    ]
    for header in found:  # a line such as `Date: ...` in a preamble has no values under it
        at = header.named(key) if key else min(next(candidates(required[0], header.headings), [0]))
        below = next(_rows(lines[header.end :], header.delimiter), [])
        if at is not None and at < len(below) and _VALUE.match(below[at]):
            return header
    if found:
        return found[0]
    first = next(line.strip() for line in lines if line.strip())
    example = ','.join(f'{role}=NAME' for role in required)
    raise InputError(
        f'{path}, line 1: expected a header with {", ".join(dict.fromkeys([*usual, *names]))}, not '
        f'{first[:200]!r}; name the columns with {layout.option} {example},... or, if there is '
        'no header, give their numbers from 1'
    )


def above_square(path: Path, lines: list[str], required: Sequence[str], layout: Layout) -> Header:
    """The first line most of whose headings, but for the corner, start a row below it."""
    for header in _possible_headers(lines):
        top = {heading.text.casefold() for heading in header.headings[1:]} - {''}
        side = [row[0].casefold() for row in _rows(lines[header.end :], header.delimiter)]
        is_unique = len(side) == len(set(side)) > 1
        if is_unique and len(top) > 1 and 2 * len(top & set(side)) >= min(len(top), len(side)):
            return header
    raise InputError(f'{path} holds no square table')


def _delimiters(line: str) -> list[str]:
    return sorted(
        [each for each in _DELIMITERS if each in line] or ' ', key=line.count, reverse=True
    )


def _rows(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    return filter(
        any, (split(line, delimiter) for line in lines if not line.startswith(('#', '```')))
    )


def _possible_headers(lines: list[str]) -> Iterator[Header]:
    for number, line in enumerate(lines[:MAX_PREAMBLE], 1):
        for delimiter in _delimiters(line):
            cells = split(line.lstrip('# '), delimiter)
            below = split(''.join(lines[number : number + 1]).lstrip('# '), delimiter)
            is_sentence = delimiter == ' ' and len(below) != len(cells)
            if not is_sentence and sum(map(bool, cells)) >= 2:
                yield Header(number, delimiter, [parse_heading(cell) for cell in cells])


def _is_indexed_by_time(header: Header, lines: list[str], missing: list[str]) -> bool:
    """pandas leaves an index without a heading. One that only counts the rows is no time."""
    index = [row[0] for row in _rows(lines[header.end : MAX_PREAMBLE], header.delimiter)]
    return (
        missing[:1] == ['time']
        and header.headings[0].is_unnamed
        and all(any(candidates(role, header.headings)) for role in missing[1:])
        and not all(map(str.isdecimal, index))
    )


def _above_numbers(lines: list[str], column: int) -> Header | None:
    """For columns that are given by number: the rows start where that column has a value."""
    for number, line in enumerate(lines[:MAX_PREAMBLE]):
        # Commas come last, because beside another delimiter they are decimal marks.
        delimiter = next((each for each in reversed(_DELIMITERS) if each in line), ' ')
        cells = split(line, delimiter)
        is_pandas_header = cells == ['', *map(str, range(len(cells) - 1))]
        if len(cells) > max(column, 1) and _VALUE.fullmatch(cells[column]) and not is_pandas_header:
            for end in range(max(number - 1, 1), number + 1):  # above a row of units, if any
                above = split(lines[end - 1].lstrip('# '), delimiter)
                if len(above) == len(cells):
                    header = Header(end, delimiter, [parse_heading(c) for c in above], True)
                    if _with_units(header, lines).end == number:
                        return header
            counted = [Heading(f'{at}', '') for at in range(1, len(cells) + 1)]
            return Header(number, delimiter, counted, True)
    return None


def _with_units(header: Header, lines: list[str]) -> Header:
    line = ''.join(lines[header.end : header.end + 1]).lstrip('# ')
    cells = [cell.strip('[]() ') for cell in split(line, header.delimiter)]
    if len(cells) < 2 or not any(map(unit_named, cells)) or any(map(_VALUE.fullmatch, cells)):
        return header
    headings = list(header.headings)
    for at, cell in enumerate(cells[: len(headings)]):
        if cell.strip('-'):
            headings[at] = headings[at]._replace(unit=unit_named(cell) or cell.casefold())
    return header._replace(end=header.end + 1, headings=headings)
