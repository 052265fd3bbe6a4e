"""What is known of anchors before a survey: their heights, and perhaps some of their places."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from lfr_localizer.recordings.csv.places import error_reader, id_column, one_for_each_id
from lfr_localizer.recordings.links import KnownAnchor
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.tables.finding import find_any_header
from lfr_localizer.tables.header import Header
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table


def read_known(path: Path, layout: FileLayout) -> tuple[dict[str, KnownAnchor], FileReport]:
    """Return what a list of anchors says of each, and how it was read."""
    table = Table(path, ('z',), layout, _find_header)
    name_of = table.id_reader('anchor', id_column(table, 'anchor'))
    x_of, y_of = (table.length_reader(axis, table.column(axis)) for axis in 'xy')
    height_of, error_of = _height_reader(table), error_reader(table)
    if table.column('latitude') is not None and table.column('x') is None:
        raise table.error('a survey takes known places as x and y in metres, not in degrees')

    def known_of(row: Row) -> KnownAnchor:
        x, y, height = x_of(row), y_of(row), height_of(row)
        if not abs(height) <= MAX_METRES:
            raise table.error(f'anchor {name_of(row)!r} lacks a height', row)
        if math.isnan(x) and math.isnan(y):
            return KnownAnchor(height, None)
        if not math.hypot(x, y) <= MAX_METRES:
            raise table.error(f'anchor {name_of(row)!r} needs both x and y, or neither', row)
        return KnownAnchor(height, (x, y), error_of(row) or 0.0)

    return one_for_each_id(table, name_of, known_of, 'anchor', MAX_KNOWN), table.finish()


def _find_header(path: Path, lines: list[str], usual: Sequence[str], layout: FileLayout) -> Header:
    return find_any_header(path, lines, [usual, ('altitude',), ('x', 'y'), ('depth',)], layout)


def _height_reader(table: Table) -> Callable[[Row], float]:
    """Return a reader of z, from the first there is of z, an altitude and a depth; or else of 0."""
    for role in ('z', 'altitude'):
        if (column := table.column(role)) is not None:
            return table.length_reader('z', column)
    if (column := table.column('depth')) is not None:
        depth_of = table.length_reader('depth', column)
        return lambda row: -depth_of(row)
    return lambda _: 0.0
