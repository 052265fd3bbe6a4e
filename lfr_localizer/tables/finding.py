"""Find a file's header among its first lines, and a row of units under it."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from lfr_localizer.errors import InputError
from lfr_localizer.tables.formats import echoed, trajectory
from lfr_localizer.tables.header import DELIMITERS, MAX_PREAMBLE, VALUE, Header, delimiters, split
from lfr_localizer.tables.headings import ColumnHeading, candidates, parse_heading
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.topics import of_one_topic
from lfr_localizer.tables.units import unit_named

_ON_EARTH = {'x': 'longitude', 'y': 'latitude'}
_BY_FRAMES = {'time': 'frame_number'}


class NoHeader(InputError):
    """None of a file's first lines has the headings that were looked for."""


def find_header(
    path: Path, lines: list[str], required: Sequence[str], layout: FileLayout
) -> Header:
    """Return the first line with a column for each `required` role. The first role holds numbers.

    A latitude and a longitude stand in for x and y, and a frame's number for the time.
    """
    if not any(map(str.strip, lines)):
        raise InputError(f'{path} is empty')
    is_of_poses = 'x' in required
    if is_of_poses and (header := echoed(lines)):
        return header
    required = [role for role in required if role != 'time' or layout.columns.get(role) != '']
    places = [_ON_EARTH] if layout.columns.get('latitude') else [{}, _ON_EARTH]
    refusals = []
    for stand_ins in (place | time for time in ({}, _BY_FRAMES) for place in places):
        try:
            return _find_header(path, lines, [stand_ins.get(r, r) for r in required], layout)
        except NoHeader as refusal:
            refusals.append(refusal)
    if is_of_poses and (header := trajectory(lines)):
        return header
    is_on_earth = is_of_poses and re.search(r'latitude|\blat', ' '.join(lines[:2]), re.IGNORECASE)
    raise refusals[len(places) - 1 if is_on_earth else 0]


def find_any_header(
    path: Path, lines: list[str], alternatives: Sequence[Sequence[str]], layout: FileLayout
) -> Header:
    """Return the header for the first set of roles that has one, or else refuse for the first."""
    try:
        return find_header(path, lines, alternatives[0], layout)
    except NoHeader:
        for other in alternatives[1:]:
            with contextlib.suppress(NoHeader):
                return find_header(path, lines, other, layout)
        raise


def timed_or_not(
    path: Path, lines: list[str], required: Sequence[str], layout: FileLayout
) -> Header:
    """Return the header of a log of ranges that needs no times, but may have them."""
    with contextlib.suppress(NoHeader):
        return find_header(path, lines, required, layout)
    return find_any_header(path, lines, [['range'], ['travel_time'], ['latitude'], []], layout)


def _find_header(
    path: Path, lines: list[str], required: Sequence[str], layout: FileLayout
) -> Header:
    key = layout.columns.get(required[0], '') if required else ''
    if key.isdecimal() and int(key) > 0 and (header := _above_numbers(lines, int(key) - 1)):
        return _with_units(header, lines)
    names = [name for name in layout.columns.values() if name]
    usual = [role for role in required if not layout.columns.get(role)]
    possible = _possible_headers(lines)
    if {'x', 'longitude'} & set(required):
        possible = (of_one_topic(header, path, layout) for header in possible)
    found = [
        _with_units(header, lines)
        for header in possible
        if all(header.named(name) is not None for name in names)
        and all(any(candidates(role, header.headings)) for role in usual)
    ]
    found = found or [
        h for h in _possible_headers(lines[:2]) if _is_indexed_by_time(h, lines, usual)
    ]
    for header in found:  # a line such as `Date: ...` in a preamble has no values under it
        below = next(_rows(lines[header.end :], header.delimiter), [])
        if not required:
            is_above = not any('.' in h.text and VALUE.fullmatch(h.text) for h in header.headings)
            if is_above and len(below) == len(header.headings) and any(map(VALUE.fullmatch, below)):
                return header
            continue
        at = header.named(key) if key else min(next(candidates(required[0], header.headings), [0]))
        if at is not None and at < len(below) and VALUE.match(below[at]):
            return header
    if found and required:
        return found[0]
    first = next(line.strip() for line in lines if line.strip())
    advice = layout.advice(*(f'{role}=NAME' for role in required or ['range']))
    raise NoHeader(
        f'{path}, line 1: expected a header with {", ".join(dict.fromkeys([*usual, *names]))}, not '
        f'{first[:200]!r}; name the columns with {advice} or, if there is no header, give their '
        'numbers from 1'
    )


def above_square(path: Path, lines: list[str]) -> Header:
    """Return the first line most of whose headings, but for the corner, start a row below it."""
    for header in _possible_headers(lines):
        top = {heading.text.casefold() for heading in header.headings[1:]} - {''}
        side = [row[0].casefold() for row in _rows(lines[header.end :], header.delimiter)]
        is_unique = len(side) == len(set(side)) > 1
        if is_unique and len(top) > 1 and 2 * len(top & set(side)) >= min(len(top), len(side)):
            return header._replace(is_square=True)
    raise NoHeader(f'{path} holds no square table')


def _rows(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    return filter(
        any, (split(line, delimiter) for line in lines if not line.startswith(('#', '```')))
    )


def _possible_headers(lines: list[str]) -> Iterator[Header]:
    for number, line in enumerate(lines[:MAX_PREAMBLE], 1):
        for delimiter in delimiters(line):
            cells = split(line.lstrip('# '), delimiter)
            below = split(''.join(lines[number : number + 1]).lstrip('# '), delimiter)
            is_sentence = delimiter == ' ' and len(below) != len(cells)
            if not is_sentence and sum(map(bool, cells)) >= 2:
                yield Header(number, delimiter, [parse_heading(cell) for cell in cells])


def _is_indexed_by_time(header: Header, lines: list[str], missing: list[str]) -> bool:
    """Return whether an unheaded first column, as pandas writes its index, holds the times."""
    index = [row[0] for row in _rows(lines[header.end : MAX_PREAMBLE], header.delimiter)]
    return (
        missing[:1] == ['time']
        and header.headings[0].is_unnamed
        and all(any(candidates(role, header.headings)) for role in missing[1:])
        and not all(map(str.isdecimal, index))
    )


def _above_numbers(lines: list[str], column: int) -> Header | None:
    """Return the header for a column given by number. The rows start where it has a value."""
    for number, line in enumerate(lines[:MAX_PREAMBLE]):
        # Commas come last, because beside another delimiter they are decimal marks.
        delimiter = next((each for each in reversed(DELIMITERS) if each in line), ' ')
        cells = split(line, delimiter)
        is_pandas_header = cells == ['', *map(str, range(len(cells) - 1))]
        if len(cells) > max(column, 1) and VALUE.fullmatch(cells[column]) and not is_pandas_header:
            for end in range(max(number - 1, 1), number + 1):  # above a row of units, if any
                above = split(lines[end - 1].lstrip('# '), delimiter)
                if len(above) == len(cells):
                    header = Header(end, delimiter, [parse_heading(c) for c in above], True)
                    if _with_units(header, lines).end == number:
                        return header
            counted = [ColumnHeading(f'{at}', '') for at in range(1, len(cells) + 1)]
            return Header(number, delimiter, counted, True)
    return None


def _with_units(header: Header, lines: list[str]) -> Header:
    line = ''.join(lines[header.end : header.end + 1]).lstrip('# ')
    cells = [cell.strip('[]() ') for cell in split(line, header.delimiter)]
    if len(cells) < 2 or not any(map(unit_named, cells)) or any(map(VALUE.fullmatch, cells)):
        return header
    headings = list(header.headings)
    for at, cell in enumerate(cells[: len(headings)]):
        if cell.strip('-'):
            headings[at] = headings[at]._replace(unit=unit_named(cell) or cell.casefold())
    return header._replace(end=header.end + 1, headings=headings)
