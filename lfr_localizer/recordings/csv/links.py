"""Ranges between anchors from a CSV file: a row for each reading, or a square table."""

import contextlib
import re
from pathlib import Path

from lfr_localizer.errors import InputError
from lfr_localizer.recordings.links import Links
from lfr_localizer.tables.finding import above_square
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.units import LENGTH_UNITS, unit_named

_NUMBER = re.compile(r'[.,]?\d')


def read_links(path: Path, layout: FileLayout) -> Links:
    try:
        table = Table(path, ('range', 'from', 'to'), layout)
    except InputError:
        square = None
        with contextlib.suppress(InputError):
            square = Table(path, (), layout, above_square) if path.is_file() else None
        if square is None:
            raise
        return _read_square(square)
    first, second, column = (table.column(role) for role in ('from', 'to', 'range'))
    if first is None or second is None or column is None or len({first, second, column}) < 3:
        raise table.error(f'name the columns with {layout.option} from=NAME,to=NAME,range=NAME')
    one, other = table.id_reader('from', first), table.id_reader('to', second)
    unit = table.length_unit('range', column)
    table.use('range', [column], unit)
    number, links = table.number_reader(column, unit), Links(table.finish(), layout.no_range)
    links.check_size(table.estimated_rows())
    for row in table:
        links.add(one(row), other(row), number(row), LENGTH_UNITS[unit])
    return links.finish()


def _read_square(table: Table) -> Links:
    """Ids run along the top and down the side. A column of notes is left unused."""
    side = {name.casefold(): name for name in table.cells(0)}
    top = {
        at: heading.text
        if heading.text in side.values()
        else side.get(heading.text.casefold(), heading.text)
        for at, heading in enumerate(table.headings)
        if at
        and (
            heading.text.casefold() in side
            or (heading.text and any(map(_NUMBER.match, table.cells(at))))
        )
    }
    corner = table.headings[0]
    table.headings[0] = corner._replace(unit=corner.unit or unit_named(corner.text))
    name_of, unit = table.id_reader('from', 0), table.length_unit('range', 0)
    table.use('to', list(top))
    table.report.used = [f'a square table ({unit})']
    numbers = {at: table.number_reader(at, unit) for at in top}
    links = Links(table.finish(), table.layout.no_range)
    for row in table:
        for at, number in numbers.items():
            if (one := name_of(row)) != (other := top[at]):
                links.add(one, other, number(row), LENGTH_UNITS[unit])
    order = [*(name for name in links.names if name not in top.values()), *top.values()]
    links.names = {name: None for name in order if name in links.names}
    return links.finish()
