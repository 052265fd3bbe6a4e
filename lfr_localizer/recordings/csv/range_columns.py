"""Which columns of a log hold ranges, and whose they are."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

from lfr_localizer.decoding.readings import Position
from lfr_localizer.recordings.csv import wide
from lfr_localizer.recordings.csv.measurements import RangeColumn, range_column
from lfr_localizer.tables.fixes.position import fix_reader
from lfr_localizer.tables.headings import ColumnHeading, candidates, parse_heading
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.vocabulary import ROLES
from lfr_localizer.text import short_list

_INDEXED = re.compile(r'(\D*?)[_\[ ]?(\d+)\]?(?:\.(\D+)|(\D*))')
_QUALIFIERS = re.compile(
    r'(range|distance|dist)s?|from|to|of|tag|anchor|beacon|target|uwb|twr|tof|slant|raw|val(ue)?'
    r'|meas(ured|urement)?|filt(ered)?|est(imated?)?|corr(ected)?|cal(ibrated)?|mean|avg|median'
)
_NOT_MEASURED = re.compile(r'min|max|true|truth|gt|real|actual|expected')


def find_range_columns(table: Table, anchors: Collection[str]) -> list[RangeColumn]:
    """Return the columns of ranges in a log, whose known `anchors` help to tell its form.

    It may have several ids and ranges in a row, a column for each anchor, a row for each range,
    or a file for each anchor.
    """
    if groups := _repeated_groups(table):
        return [_beside_ids(table, anchors, *group) for group in groups]
    named = wide.named_columns(table)
    anchor_at = None if named else table.column('anchor')
    lacks_ids = anchor_at is None or _has_other_ids(table, anchors, anchor_at)
    has_sound_options = any(table.layout.sound)
    has_travel_times = _travel_column(table) is not None
    may_be_wide = lacks_ids and not has_travel_times and (anchors or named or not has_sound_options)
    if may_be_wide and (columns := wide.anchor_columns(table, anchors)):
        return one_for_each_anchor(table, columns)
    range_at = find_single_column(table)
    if range_at is None:
        raise table.error(
            'no column of ranges, and none named after an anchor, among '
            f'{short_list((heading.text for heading in table.headings), 20)}; name it with '
            "--columns range=NAME, or each anchor's with --columns range.ID=NAME"
        )
    return [_beside_ids(table, anchors, anchor_at, range_at, *map(table.column, 'xyz'))]


def find_single_column(table: Table) -> int | None:
    """Return the one column of travel times or of ranges, in a table with a row for each."""
    if (at := _travel_column(table)) is not None or (at := table.column('range')) is not None:
        return at
    if len(similar := like_ranges(table.headings)) == 1:
        heading = table.headings[similar[0]]
        may_hide_unit = not all(w.isdigit() or _QUALIFIERS.fullmatch(w) for w in heading.words)
        if may_hide_unit and not (heading.unit or 'range' in table.layout.units):
            table.report.odd_heading = heading.text
        return similar[0]
    if any(table.layout.sound):
        raise table.error('no column of travel times; name it with --columns travel_time=NAME:UNIT')
    return None


def single_column(table: Table, at: int, anchor_of: Callable[[Row], str]) -> RangeColumn:
    """Return a column that holds the ranges of any anchor, and enter it in the table's report."""
    column = range_column(table, at, anchor_of, is_travel_time=at == table.column('travel_time'))
    table.use(column.conversion.role, [at], column.conversion.unit)
    return column


def one_for_each_anchor(table: Table, places: dict[str, int]) -> list[RangeColumn]:
    """Return the columns at these places, by anchor, and enter them in the table's report."""

    def of_anchor(name: str) -> RangeColumn:
        return range_column(table, places[name], lambda _: name)

    columns = [of_anchor(name) for name in places]
    units = dict.fromkeys(column.conversion.unit for column in columns)
    table.use('ranges', list(dict.fromkeys(places.values())), ','.join(units))
    table.report.roles |= {column.conversion.role for column in columns} - {'range'}
    return columns


def _travel_column(table: Table) -> int | None:
    """Return that of travel times. One of ranges is preferred, unless the options say otherwise."""
    layout = table.layout
    if not layout.columns.get('travel_time'):
        is_named = any(role.startswith('range') for role in layout.columns)
        if is_named or (like_ranges(table.headings) and not any(layout.sound)):
            return None
    return table.column('travel_time')


def _has_other_ids(table: Table, anchors: Collection[str], column: int) -> bool:
    """Return whether a column such as `id` names no anchor, and none is plainly of ranges."""
    is_named = bool({'anchor', 'range'} & table.layout.columns.keys())
    has_ranges = is_named or len(like_ranges(table.headings)) == 1
    return bool(anchors) and not has_ranges and len(set(table.cells(column)) & set(anchors)) < 2


def _beside_ids(
    table: Table, anchors: Collection[str], anchor_at: int | None, range_at: int, *axes: int | None
) -> RangeColumn:
    own, id_of = '', None if anchor_at is None else table.id_reader('anchor', anchor_at)

    def name_of(row: Row) -> str:
        name = id_of(row) if id_of else own
        whole = name.removesuffix('.0')  # pandas makes floats of ids in a column with gaps
        return whole if whole in anchors and name not in anchors else name

    column = single_column(table, range_at, name_of)
    position_of = _position_reader(table, anchors, axes)
    if anchor_at is None:
        own = _anchor_of_file(table, anchors, is_located=position_of is not None)
        table.report.used.append("anchor=the file's name")
    else:
        _check_ids(table, anchors, anchor_at)
    return column._replace(position_of=position_of, ids_at=anchor_at)


def _position_reader(
    table: Table, anchors: Collection[str], axes: Sequence[int | None]
) -> Callable[[Row], Position] | None:
    """Return a reader of the anchor's position. Beside known anchors, a fix is the tag's own."""
    if 'latitude' in table.layout.columns or (None in axes[:2] and not anchors):
        return fix_reader(table, 0.0)
    return table.position_reader(axes, 0.0)


def _check_ids(table: Table, anchors: Collection[str], anchor_at: int) -> None:
    """Refuse a column that was chosen by its heading alone, if the anchors are in another."""
    if 'anchor' not in table.layout.columns and not set(table.cells(anchor_at)) & set(anchors):
        for at in table.unused():
            ids = set(table.cells(at)) - {''}
            is_plausible = table.headings[at].suggests_id or not all(map(str.isdecimal, ids))
            if len(ids) > 1 and is_plausible and ids <= set(anchors):
                raise table.error(
                    f'the known anchors are in column {table.label(at)!r}, not in '
                    f'{table.label(anchor_at)!r}; choose with {table.advice("anchor", at)}'
                )


def _anchor_of_file(table: Table, anchors: Collection[str], *, is_located: bool) -> str:
    """Return the anchor that a file is named after, unless a column looks more like the ids."""
    stem = table.path.stem
    if stem in anchors or table.layout.columns.get('anchor') == '':
        return stem
    for at in table.unused():
        ids = set(table.cells(at))
        are_known = 2 * len(ids.intersection(anchors)) > len(ids)
        if are_known or (_take_turns(table.cells(at)) and _suggests_anchors(table, at)):
            raise table.error(
                f'no column is headed as the anchor, but {table.label(at)!r} holds '
                f'{short_list(sorted(ids))}; give {table.advice("anchor", at)}, or '
                '--columns anchor= if the file is of one anchor'
            )
    named = None if is_located else wide.anchor_named(ColumnHeading(stem, stem), anchors)
    return named[1] if named else stem


def _take_turns(cells: list[str]) -> bool:
    return sum(a != b for a, b in pairwise(cells)) >= max(2 * len(set(cells)) - 1, 2)


def _suggests_anchors(table: Table, column: int) -> bool:
    """Return whether a column has a heading like ids, or one position for each of its values."""
    x_at, y_at = table.column('x'), table.column('y')
    if table.headings[column].suggests_id or x_at is None or y_at is None:
        return table.headings[column].suggests_id
    ids, xs, ys = map(table.cells, (column, x_at, y_at))
    places = list(zip(xs, ys, strict=True))
    return len(set(ids)) == len(set(places)) == len(set(zip(ids, places, strict=True)))


def _repeated_groups(table: Table) -> list[tuple[int, int, int | None, int | None, int | None]]:
    """Return the columns of the anchor, range, x, y and z in each group like `id0, range0`."""
    if 'range' in table.layout.columns or any(candidates('range', table.headings)):
        return []
    groups: dict[str, dict[int, ColumnHeading]] = {}
    for at, heading in enumerate(table.headings):
        if found := _INDEXED.fullmatch(heading.stem):
            groups.setdefault(found[2], {})[at] = parse_heading(found[3] or found[1] + found[4])
    complete = []
    for group in groups.values():
        columns, headings = list(group), list(group.values())
        anchor, distance, x, y, z = (
            next((columns[found[0]] for found in candidates(role, headings)), None)
            for role in ('anchor', 'range', *'xyz')
        )
        if anchor is not None and distance is not None:
            complete.append((anchor, distance, x, y, z))
    return complete


def like_ranges(headings: Sequence[ColumnHeading]) -> list[int]:
    """Return the columns headed like `distanceFromTag`; or failing that, like `uwb_range`."""
    names = ROLES['range']
    leading = [at for at, heading in enumerate(headings) if heading.name.startswith(names)]
    return leading or [
        at
        for at, heading in enumerate(headings)
        if heading.name.endswith(names) and not any(map(_NOT_MEASURED.fullmatch, heading.words))
    ]
