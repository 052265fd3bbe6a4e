"""Signs, in the first rows of a log of ranges, that a column is not what it is taken for."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from statistics import median

from lfr_localizer.decoding.readings import Position
from lfr_localizer.recordings.csv.measurements import MeasuredCell
from lfr_localizer.tables.report import possible_misreadings
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.pace import alternates
from lfr_localizer.text import short_list

_ELSEWHERE = 0.5
"""Metres between two positions of an anchor, beyond which they are not of the same thing."""
_MIXTURE_SAMPLE = 200

Located = Mapping[str, tuple[float, ...]]
"""The anchors that have a position already. It is empty for one that moves."""
SeriesOf = Callable[[Row, str], str]


def check_positions(table: Table, sample: list[MeasuredCell], located: Located) -> bool:
    """Return whether x and y can be the anchors' positions. Often they are the tag's own."""
    report = table.report
    if table.frame:
        return True
    places = [(name, c.position_of, row) for row, c, name, _ in sample if c.position_of]
    if places and all(name in located for name, _, _ in places):
        report.used = [each for each in report.used if not each.startswith('x,y')]
        report.unused.append('x,y (the anchors have positions)')
        return True
    seen = [(name, _position_or_nan(position_of, row)) for name, position_of, row in places]
    given = [(at, located[name]) for name, at in seen if located.get(name)]
    if given and median(math.dist(at[:2], fixed[:2]) for at, fixed in given) > _ELSEWHERE:
        report.warn(
            "x and y differ from the anchors' given positions, so they "
            'are not used for the other anchors either',
            can_explain_contradictions=True,
        )
        return False
    by_anchor = sorted(seen, key=lambda each: each[0])
    own = [math.dist(a, b) for (m, a), (n, b) in pairwise(by_anchor) if m == n]
    apart = [math.dist(a, b) for (m, a), (n, b) in pairwise(seen) if m != n]
    if own and len(apart) >= len(own) / 2 and median(apart) <= median(own):
        report.assumed_units.clear()  # such positions are no evidence about units
        report.warn(
            'x and y put every anchor in one place; if they are the '
            "tag's position, give the anchors' with --anchors",
            can_explain_contradictions=True,
        )
    return True


def check_unused(
    table: Table, sample: list[MeasuredCell], series_of: SeriesOf, *, is_placed: bool
) -> None:
    """Warn of unused columns that may tell tags apart, or good rows from bad."""
    for at in table.unused():
        heading, label = table.headings[at], table.label(at)
        if not is_placed and {'lat', 'latitude'} & set(heading.words):
            advice = table.layout.advice(f'latitude={label}', 'longitude=NAME')
            raise table.error(f'column {label!r} is unused; name the position with {advice}')
        held = {row.cells[at] for row, *_ in sample}
        pairs = {(series_of(row, name), row.cells[at]) for row, _, name, _ in sample}
        varies = len(pairs) > len({name for name, _ in pairs})  # not the anchor by another name
        if heading.suggests_id and varies and len(held) <= len(table.sample) / 4:
            advice = f'if those are tags, give {table.advice("tag", at)} -p input.tag_value:=ID'
        elif heading.suggests_validity and 'unit' in heading.name:
            advice = 'every row is read alike, whatever it says'
        elif heading.suggests_validity and varies:
            advice = f'every row is read alike, unless you give {table.advice("valid", at)}'
        else:
            continue
        table.report.warn(
            f'column {label!r} is unused, but holds {short_list(sorted(held))}; {advice}',
            can_explain_contradictions=True,
        )


def check_mixture(table: Table, sample: list[MeasuredCell], series_of: SeriesOf) -> None:
    """Notice several tags, or several anchors, that no known heading tells apart."""
    series: dict[str, list[tuple[float]]] = {}
    for row, _, name, distance in sample:
        series.setdefault(series_of(row, name), []).append((distance,))
    mixed = sum(alternates(each[:_MIXTURE_SAMPLE], _ELSEWHERE) for each in series.values())
    are_most_mixed = mixed > 0 and 2 * mixed >= len(series)
    if are_most_mixed and not possible_misreadings([table.report]):
        table.report.warn(
            'the ranges of one anchor jump back and forth, as if they '
            'were of several tags; follow one with -p input.tag:=COLUMN -p input.tag_value:=ID',
            can_explain_contradictions=True,
        )


def _position_or_nan(position_of: Callable[[Row], Position], row: Row) -> Position:
    """Return a row's position, or NaN if it cannot be read. Unneeded columns may hold anything."""
    try:
        return position_of(row)
    except ValueError:
        return math.nan, math.nan, math.nan
