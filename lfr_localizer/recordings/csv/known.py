"""What is known of anchors before a survey: their heights, and perhaps some of their places."""

import math
from pathlib import Path

from lfr_localizer.errors import InputError
from lfr_localizer.recordings.csv.places import error_reader, id_column, length_reader
from lfr_localizer.recordings.links import KnownAnchor
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.table import Table


def read_known(path: Path, layout: FileLayout) -> tuple[dict[str, KnownAnchor], FileReport]:
    """With no column of heights, they are 0."""
    table = _open(path, layout)
    name_of = table.id_reader('anchor', id_column(table, 'anchor'))
    height = table.column('z')
    columns = [
        table.column('x'),
        table.column('y'),
        table.column('altitude') if height is None else height,
    ]
    readers = [length_reader(table, axis, at) for axis, at in zip('xyz', columns, strict=True)]
    error_of, known = error_reader(table), dict[str, KnownAnchor]()
    if table.column('latitude') is not None and columns[0] is None:
        raise table.error('a survey takes known places as x and y in metres, not in degrees')
    for row in table:
        name, (x, y, z) = name_of(row), (read(row) for read in readers)
        z = 0.0 if columns[2] is None else z
        if not abs(z) <= MAX_METRES:
            raise table.error(f'anchor {name!r} lacks a height', row)
        if not (math.hypot(x, y) <= MAX_METRES or (math.isnan(x) and math.isnan(y))):
            raise table.error(f'anchor {name!r} needs both x and y, or neither', row)
        its = (
            KnownAnchor(z, None) if math.isnan(x) else KnownAnchor(z, (x, y), error_of(row) or 0.0)
        )
        if known.setdefault(name, its) != its:
            raise table.error(f'anchor {name!r} was given another position above', row)
        if len(known) > MAX_KNOWN:
            raise table.error(f'more than {MAX_KNOWN} anchors', row)
    if not known:
        raise InputError(f'{path} lists no anchors')
    return known, table.finish()


def _open(path: Path, layout: FileLayout) -> Table:
    refusals = []
    for required in (('z',), ('altitude',), ('x', 'y')):
        try:
            return Table(path, required, layout)
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]
