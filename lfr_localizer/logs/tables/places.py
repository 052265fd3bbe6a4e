"""Anchors and ground truth from CSV files."""

import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from lfr_localizer.decoding.readings import Pose, Position
from lfr_localizer.errors import InputError
from lfr_localizer.logs.tables.clock import Clock, Trace
from lfr_localizer.logs.tables.fixes import fix_reader, in_metres
from lfr_localizer.logs.tables.headings import candidates
from lfr_localizer.logs.tables.layout import Layout
from lfr_localizer.logs.tables.order import Order
from lfr_localizer.logs.tables.table import Row, Table
from lfr_localizer.logs.tables.yaw import yaw_reader
from lfr_localizer.logs.truth import Sighting
from lfr_localizer.tracking.anchors import MAX_KNOWN

_NOT_OF_MOTION = ('date', 'utc', 'elapsed')
"""In a list of anchors, such a column is more likely that of the survey."""


class AnchorTable:
    """Fixed anchors, which have no stamp; or with a column of times, the poses of moving ones."""

    def __init__(self, path: Path, layout: Layout) -> None:
        self._table = table = Table(path, ('x', 'y'), layout)
        self._name_of = table.id_reader('anchor', id_column(table, 'anchor'))
        self._position_of = _place_reader(table, 0.0)
        self._clock = None
        if self._moves():
            self._clock = Clock(table, _traces(table, self._name_of, self._position_of))
        check_height(table)
        self.account = table.finish()

    def __iter__(self) -> Iterator[Pose]:
        table, order = self._table, Order()
        if not self._clock:
            fixed = fixed_places(table, self._name_of, self._position_of, 'anchor', MAX_KNOWN)
            yield from (Pose(name, position, None, table.frame) for name, position in fixed.items())
            return
        for row in table:
            order.add(name := self._name_of(row), time := self._clock(row), row.line)
            yield Pose(name, self._position_of(row), time, table.frame)
        order.report(self.account)

    def _moves(self) -> bool:
        table = self._table
        if 'time' in table.layout.columns:
            return bool(table.layout.columns['time'])
        times = [table.headings[at] for each in candidates('time', table.headings) for at in each]
        are_repeated = len(set(map(self._name_of, table.sample))) < len(table.sample)
        return any(are_repeated or heading.name not in _NOT_OF_MOTION for heading in times)


class TruthTable:
    """Sightings, whose z is NaN if the file has none."""

    def __init__(self, path: Path, layout: Layout, *, with_yaw: bool = False) -> None:
        self._table = table = Table(path, ('time', 'x', 'y'), layout)
        self._position_of = _place_reader(table, math.nan)
        self._yaw_of = yaw_reader(table) if with_yaw else None
        self._frame_of = self._text_reader('frame', self._frame_column())
        self._body_of = self._text_reader('tag', self._body_column())
        self._clock = Clock(table, _traces(table, self._body_of, self._position_of))
        check_height(table)
        self.account = table.finish()

    def __iter__(self) -> Iterator[Sighting]:
        order = Order()
        for row in self._table:
            time, body = self._clock(row), self._body_of(row)
            order.add(body, time, row.line)
            yaw = self._yaw_of(row) if self._yaw_of else math.nan
            yield Sighting(
                time, self._position_of(row), body, self._table.frame or self._frame_of(row), yaw
            )
        order.report(self.account)

    def _frame_column(self) -> int | None:
        """Motion capture numbers its rows under the same heading."""
        column = self._table.column('frame')
        return (
            None if column is None or all(map(str.isdecimal, self._table.cells(column))) else column
        )

    def _body_column(self) -> int | None:
        table = self._table
        if 'tag' in table.layout.columns:
            return table.column('tag')
        usual = [at for each in candidates('tag', table.headings) for at in each]
        similar = [
            at
            for at in table.unused()
            if table.headings[at].suggests_id and len(set(table.cells(at))) <= len(table.sample) / 2
        ]
        return next(iter(usual + similar), None)

    def _text_reader(self, role: str, column: int | None) -> Callable[[Row], str]:
        if column is None:
            return lambda _: ''
        self._table.use(role, [column])
        return lambda row: row.cells[column]


def id_column(table: Table, role: str) -> int:
    """Of a list of anchors or of tags."""
    column = table.column(role)
    if column is not None:
        return column
    named = [at for at, heading in enumerate(table.headings) if heading.suggests_id]
    if len(named) == 1:
        return named[0]
    spare = set(table.unused()) - set(map(table.column, ('time', *'xyz', 'latitude', 'longitude')))
    if spare == {0} and table.headings[0].is_unnamed:
        return 0
    raise table.error(f'no column of ids; name it with {table.layout.option} {role}=NAME')


def fixed_places(
    table: Table,
    name_of: Callable[[Row], str],
    position_of: Callable[[Row], Position],
    kind: str,
    most: int,
) -> dict[str, Position]:
    """The one position of each id."""
    places: dict[str, Position] = {}
    for row in table:
        name, position = name_of(row), position_of(row)
        if not all(map(math.isfinite, position)):
            raise table.error(f'{kind} {name!r} lacks a coordinate', row)
        if places.setdefault(name, position) != position:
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


def _place_reader(table: Table, default_z: float) -> Callable[[Row], Position]:
    """By x and y if there are both, unless the user names a latitude."""
    if 'latitude' in table.layout.columns or None in map(table.column, 'xy'):
        return fix_reader(table, default_z) or required_position(table, default_z)
    return required_position(table, default_z)


def check_height(table: Table) -> None:
    role, seen = 'altitude' if table.frame else 'z', {*table.account.roles, *table.layout.columns}
    if seen & {'x,y', 'latitude'} and not seen & {role, 'depth'}:
        for at in table.unused():
            if table.headings[at].suggests_height:
                table.account.doubts.append(
                    f'{table.path}: there is no {role}, and column {table.label(at)!r} is unused; '
                    f'if it is the height, give {table.layout.option} {role}={table.label(at)}'
                )


def _traces(
    table: Table, name_of: Callable[[Row], str], position_of: Callable[[Row], Position]
) -> Iterable[Trace]:
    traces: dict[str, list[tuple[Row, tuple[float, ...]]]] = {}
    for row in table.sample:
        traces.setdefault(name_of(row), []).append(
            (row, in_metres(position_of(row)[:2], table.frame))
        )
    return traces.values()
