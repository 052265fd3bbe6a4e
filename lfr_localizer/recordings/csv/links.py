"""Ranges between anchors from a CSV file: a row for each reading, or a square table."""

import contextlib
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from lfr_localizer.recordings.csv.measurements import (
    RangeColumn,
    measurements,
    skip_failed,
    skip_invalid,
)
from lfr_localizer.recordings.csv.range_columns import (
    find_single_column,
    like_ranges,
    one_for_each_anchor,
    single_column,
)
from lfr_localizer.recordings.links import Links
from lfr_localizer.settings.model import Input
from lfr_localizer.tables.finding import NoHeader, above_square, find_any_header, find_header
from lfr_localizer.tables.header import Header
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.units import LENGTH_UNITS, TIME_UNITS, unit_named

_NUMBER = re.compile(r'[.,]?\d')


def read_links(path: Path, layout: FileLayout, source: Input) -> Links:
    """Return the readings of each pair. `source` may name the column that says which are valid."""
    table = Table(path, ('from', 'to'), layout, _find_header)
    return _read_square(table) if table.header.is_square else _read_rows(table, source)


def _find_header(path: Path, lines: list[str], ends: Sequence[str], layout: FileLayout) -> Header:
    try:
        return find_any_header(path, lines, [('range', *ends), ('travel_time', *ends)], layout)
    except NoHeader:
        with contextlib.suppress(NoHeader):
            header = find_header(path, lines, ends, layout)
            # The first heading could be the corner of a square whose ids look like the two ends.
            if any(at > 0 for at in like_ranges(header.headings)):
                return header
        with contextlib.suppress(NoHeader):
            return above_square(path, lines)
        raise


def _read_rows(table: Table, source: Input) -> Links:
    skip_invalid(table, source, by_heading=True)
    first, second, at = table.column('from'), table.column('to'), find_single_column(table)
    if first is None or second is None or at is None or len({first, second, at}) < 3:
        option = table.layout.option
        raise table.error(f'name the columns with {option} from=NAME,to=NAME,range=NAME')
    if heading := table.report.odd_heading:
        raise table.error(f'the heading {heading!r} names no unit that is known; give --range-unit')
    from_of, to_of = table.id_reader('from', first), table.id_reader('to', second)
    columns = [single_column(table, at, to_of)]
    skip_failed(table, columns, [first, second])
    return _gather(table, from_of, columns)


def _read_square(table: Table) -> Links:
    """Read ids along the top and down the side, and perhaps a unit in the corner."""
    top, from_of = _ids_along_the_top(table), table.id_reader('from', 0)
    corner = table.headings[0]
    table.headings[0] = corner._replace(unit=corner.unit or unit_named(corner.text))
    unit = table.stated_unit('range', 0)
    if unit and unit not in LENGTH_UNITS | TIME_UNITS:
        raise table.unknown_unit('range', 0)
    for at in top.values():
        table.headings[at] = table.headings[at]._replace(unit=unit)

    def off_diagonal(column: RangeColumn) -> RangeColumn:
        """Return the column with its cell on the diagonal unread, as that may hold anything."""

        def value_of(row: Row) -> float:
            return math.nan if from_of(row) == column.anchor_of(row) else column.value_of(row)

        return column._replace(value_of=value_of)

    columns = [off_diagonal(column) for column in one_for_each_anchor(table, top)]
    units = dict.fromkeys(each.conversion.unit for each in columns if any(table.cells(each.at)))
    table.report.used = [f'a square table ({",".join(units)})']
    links = _gather(table, from_of, columns)
    order = [*(name for name in links.names if name not in top), *top]
    links.names = {name: None for name in order if name in links.names}
    return links


def _ids_along_the_top(table: Table) -> dict[str, int]:
    """Return each anchor's column, by its id as the side spells it. Notes are left out."""
    side = {name.casefold(): name for name in table.cells(0)}
    top: dict[str, int] = {}
    for at, heading in enumerate(table.headings[1:], 1):
        name = heading.text
        if name not in side.values():
            name = side.get(name.casefold(), name)
        holds_numbers = any(map(_NUMBER.match, table.cells(at)))
        is_id = name and (name.casefold() in side or holds_numbers)
        if is_id and top.setdefault(name, at) != at:
            raise table.error(f'more than one column is for anchor {name!r}')
    return top


def _gather(table: Table, from_of: Callable[[Row], str], columns: list[RangeColumn]) -> Links:
    links = Links(table.finish(), table.layout.no_range)
    links.check_size(table.estimated_rows())
    for each in measurements(table, columns, links.codes, skip_blanks=True):
        links.add(from_of(each.row), each.anchor, each.metres)
    return links.finish()
