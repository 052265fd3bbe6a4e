"""Latitude, longitude and altitude or depth, in place of x, y and z."""

import math
from collections.abc import Callable

from lfr_localizer.decoding.readings import Position
from lfr_localizer.geodesy.frame import GEODETIC, is_on_earth
from lfr_localizer.tables.fixes.angles import Angle
from lfr_localizer.tables.fixes.quality import fix_judge
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table

_NO_FIX = (math.nan, math.nan, math.nan)
_RADIUS = 6.371e6


def fix_reader(table: Table, default_altitude: float) -> Callable[[Row], Position] | None:
    """Return a reader of fixes, and set the table's `frame`; or None, unless it has both angles."""
    north, east = table.column('latitude'), table.column('longitude')
    if north is None or east is None:
        return None
    table.frame = GEODETIC
    latitude_of, longitude_of = Angle(table, 'latitude', north), Angle(table, 'longitude', east)
    altitude_of, has_fix = _altitude_reader(table), fix_judge(table)
    latitude_of.is_packed = longitude_of.is_packed = latitude_of.is_packed or longitude_of.is_packed
    latitude_of.columns.refuse_strays(longitude_of.columns)
    longitude_of.columns.refuse_strays(latitude_of.columns)

    def read(row: Row) -> Position:
        if not (has_fix(row) and is_on_earth(fix := (latitude_of(row), longitude_of(row)))):
            return _NO_FIX
        return *fix, altitude_of(row) if altitude_of else default_altitude

    return read


def in_metres(position: tuple[float, ...], frame: str) -> tuple[float, ...]:
    """Return coordinates whose distances are roughly those along the ground."""
    if frame != GEODETIC:
        return position
    north, east = map(math.radians, position[:2])
    across = _RADIUS * math.cos(north)
    return across * math.cos(east), across * math.sin(east), _RADIUS * math.sin(north)


def _altitude_reader(table: Table) -> Callable[[Row], float] | None:
    roles = [role for role in ('altitude', 'depth') if table.layout.columns.get(role)]
    columns = {r: at for r in roles or ('altitude', 'depth') if (at := table.column(r)) is not None}
    if len(columns) > 1:
        raise table.error(
            'there is both an altitude and a depth; leave one out with '
            f'{table.layout.advice("altitude=")} or {table.layout.advice("depth=")}'
        )
    if not columns:
        return None
    ((role, column),) = columns.items()
    metres = table.length_reader(role, column)
    return (lambda row: -metres(row)) if role == 'depth' else metres
