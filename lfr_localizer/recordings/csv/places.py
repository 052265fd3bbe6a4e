"""Columns of ids and positions, as the lists of anchors and tags and the truth all have them."""

import math
import statistics
from collections.abc import Callable
from typing import TypeVar

from lfr_localizer.decoding.readings import Position
from lfr_localizer.errors import InputError
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.tables.fixes.position import fix_reader, in_metres
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.report import AssumedDepth
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.clock import TimeReader, lacks_time

Place = TypeVar('Place')


def id_column(table: Table, role: str) -> int:
    """Return the column of ids in a list of anchors or of tags, which must have one."""
    if (column := find_ids(table, role)) is None:
        raise table.error(f'no column of ids; name it with {table.layout.option} {role}=NAME')
    return column


def find_ids(table: Table, role: str) -> int | None:
    """Return the column of ids: by its role, a heading like one, or as the index of pandas."""
    if table.layout.columns.get(role) == '':
        return None
    column = table.column(role)
    if column is not None:
        return column
    named = [at for at, heading in enumerate(table.headings) if heading.suggests_id]
    if len(named) == 1:
        return named[0]
    spare = set(table.unused()) - set(map(table.column, (*'xyz', 'latitude', 'longitude')))
    if 'time' in table.layout.columns:
        spare -= {table.column('time')}
    spare -= {at for each in candidates('time', table.headings) for at in each}
    return 0 if spare == {0} and table.headings[0].is_unnamed else None


def fixed_places(
    table: Table,
    name_of: Callable[[Row], str],
    position_of: Callable[[Row], Position],
    kind: str,
    most: int,
) -> dict[str, Position]:
    """Return the one position of each id. `kind` and `most` are as for `one_for_each_id`."""

    def complete(row: Row) -> Position:
        position = position_of(row)
        if not all(map(math.isfinite, position)):
            raise table.error(f'{kind} {name_of(row)!r} lacks a coordinate', row)
        return position

    return one_for_each_id(table, name_of, complete, kind, most)


def one_for_each_id(
    table: Table,
    name_of: Callable[[Row], str],
    place_of: Callable[[Row], Place],
    kind: str,
    most: int,
) -> dict[str, Place]:
    """Read a list of 1 to `most` anchors or tags, as `kind` calls them. Repeats must agree."""
    places: dict[str, Place] = {}
    for row in table:
        name, place = name_of(row), place_of(row)
        if places.setdefault(name, place) != place:
            raise table.error(f'{kind} {name!r} was given another position above', row)
        if len(places) > most:
            raise table.error(f'more than {most} {kind}s', row)
    if not places:
        raise InputError(f'{table.path} lists no {kind}s')
    return places


def required_position(table: Table, default_z: float) -> Callable[[Row], Position]:
    reader = table.position_reader([table.column(axis) for axis in 'xyz'], default_z)
    if reader is None:
        raise table.error(f'name the position with {table.layout.option} x=NAME,y=NAME')
    return reader


def place_reader(table: Table, default_z: float) -> Callable[[Row], Position]:
    """Return a reader of x and y; or of fixes, if those are missing or a latitude is named."""
    if 'latitude' in table.layout.columns or None in map(table.column, 'xy'):
        return fix_reader(table, default_z) or required_position(table, default_z)
    return required_position(table, default_z)


def error_reader(table: Table) -> Callable[[Row], float | None]:
    """Return a reader of an anchor's `position_error`, which gives None for a blank."""
    length_of = table.length_reader('position_error', table.column('position_error'))

    def read(row: Row) -> float | None:
        if (error := length_of(row)) < 0 or error > MAX_METRES:
            raise table.error(f'position_error must be from 0 to {MAX_METRES:g} m', row)
        return None if math.isnan(error) else error

    return read


def check_height(table: Table) -> None:
    """Warn if positions have no height, but a column looks like one. See also `check_heights`."""
    role, seen = 'altitude' if table.frame else 'z', {*table.report.roles, *table.layout.columns}
    if not seen & {'x,y', 'latitude'} or seen & {role, 'depth'}:
        return
    likely = [at for at in table.unused() if table.headings[at].suggests_height]
    for at in likely:
        own = 'depth' if table.frame and 'depth' in table.headings[at].words else role
        table.report.warn(
            f'there is no {role}, and column {table.label(at)!r} is unused; '
            f'if it is the {"depth" if own == "depth" else "height"}, give {table.advice(own, at)}',
            can_explain_contradictions=True,
        )
    if table.frame and not likely:
        table.report.altitude_advice = (
            f'name it with {table.layout.advice("altitude=NAME")}, or confirm that with '
            f'{table.layout.advice("altitude=")}'
        )


def note_assumed_depth(table: Table, position_of: Callable[[Row], Position]) -> None:
    """Note a moving anchor's usual depth, since in a ship's log that is often the water's."""
    is_guessed = 'depth' in table.report.roles - set(table.layout.columns)
    if is_guessed and (at := table.column('depth')) is not None:
        depths = list(filter(math.isfinite, (-position_of(row)[2] for row in table.sample)))
        if depths and 'transducer' not in table.headings[at].words:
            advice = f'give {table.layout.advice("depth=")}, or else {table.advice("depth", at)}'
            table.report.assumed_depth = AssumedDepth(statistics.median(depths), advice)


def time_reader(
    table: Table, name_of: Callable[[Row], str], position_of: Callable[[Row], Position]
) -> TimeReader:
    """Return a reader of times, which learns an unstated unit from how each body moves."""
    is_untimed = lacks_time(table)
    table.skip(lambda row: is_untimed(row) and math.isnan(position_of(row)[0]), 'failed rows')
    traces: dict[str, list[tuple[Row, tuple[float, ...]]]] = {}
    for row in table.sample:
        place = in_metres(position_of(row)[:2], table.frame)
        traces.setdefault(name_of(row), []).append((row, place))
    return TimeReader(table, traces.values())
