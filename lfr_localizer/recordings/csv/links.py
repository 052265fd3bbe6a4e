"""Ranges between anchors from a CSV file: a row for each reading, or a square table."""

import contextlib
from pathlib import Path

from lfr_localizer.errors import InputError
from lfr_localizer.recordings.links import Links
from lfr_localizer.tables.header import above_square
from lfr_localizer.tables.layout import Layout
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.units import LENGTH_UNITS, unit_named


def read_links(path: Path, layout: Layout) -> Links:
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
    """Ids run along the top and down the side. The corner may give the unit."""
    columns = [at for at, heading in enumerate(table.headings) if at and heading.text]
    corner = table.headings[0]
    table.headings[0] = corner._replace(unit=corner.unit or unit_named(corner.text))
    name_of, unit = table.id_reader('from', 0), table.length_unit('range', 0)
    table.use('to', columns)
    table.account.used = [f'a square table ({unit})']
    numbers = {at: table.number_reader(at, unit) for at in columns}
    links = Links(table.finish(), table.layout.no_range)
    for row in table:
        for at, number in numbers.items():
            if (one := name_of(row)) != (other := table.headings[at].text):
                links.add(one, other, number(row), LENGTH_UNITS[unit])
    top = [table.headings[at].text for at in columns]
    order = [*(name for name in links.names if name not in top), *top]
    links.names = {name: None for name in order if name in links.names}
    return links.finish()
