"""Latitude, longitude and altitude or depth, in place of x, y and z."""

import math
import re
from collections.abc import Callable

from lfr_localizer.decoding.readings import Position
from lfr_localizer.geodesy.degrees import LATITUDE, LONGITUDE, parse_degrees
from lfr_localizer.geodesy.frame import GEODETIC, is_on_earth
from lfr_localizer.tables import values
from lfr_localizer.tables.table import Row, Table
from lfr_localizer.tables.units import LENGTH_UNITS

_NO_FIX = (math.nan, math.nan, math.nan)
_RADIUS = 6.371e6
_SIDE = re.compile(r'(?<![a-z])([nsew])(?:orth|outh|ast|est)?\W*$')
"""The hemisphere at the end of a heading such as `Longitude (°W)`."""


def fix_reader(table: Table, default_altitude: float) -> Callable[[Row], Position] | None:
    """None unless the file has both angles. It then sets the table's `frame`."""
    north, east = table.column('latitude'), table.column('longitude')
    if north is None or east is None:
        return None
    table.frame = GEODETIC
    latitude_of = _angle_reader(table, 'latitude', north, LATITUDE)
    longitude_of = _angle_reader(table, 'longitude', east, LONGITUDE)
    altitude_of = _altitude_reader(table)

    def read(row: Row) -> Position:
        fix = latitude_of(row), longitude_of(row)
        if not is_on_earth(fix):
            return _NO_FIX
        return *fix, altitude_of(row) if altitude_of else default_altitude

    return read


def in_metres(position: tuple[float, ...], frame: str) -> tuple[float, ...]:
    """Coordinates whose distances are roughly those along the ground."""
    if frame != GEODETIC:
        return position
    north, east = map(math.radians, position[:2])
    across = _RADIUS * math.cos(north)
    return across * math.cos(east), across * math.sin(east), _RADIUS * math.sin(north)


def _angle_reader(table: Table, role: str, column: int, sides: str) -> Callable[[Row], float]:
    """Minutes and the hemisphere may be in the columns that follow."""
    heading, columns = table.headings[column], [column]
    for follows in (_has_minutes, _has_hemispheres):
        if columns[-1] + 1 < len(table.headings) and follows(table, columns[-1] + 1):
            columns.append(columns[-1] + 1)
    if table.stated_unit(role, column) == 'rad':
        table.use(role, [column], 'rad')
        number = table.number_reader(column, None)
        return lambda row: math.degrees(number(row))
    side = _SIDE.search(heading.text.lower())
    is_reversed = bool(side and side[1].upper() == sides[1] and sides[0] not in heading.text[-4:])
    table.use(role, columns, f'positive to the {sides[1]}' if is_reversed else None)

    def read(row: Row) -> float:
        if values.is_missing(row.cells[column]):
            return math.nan
        text = ' '.join(row.cells[at] for at in columns).strip()
        try:
            return parse_degrees(text + sides[1] * (is_reversed and not text[-1].isalpha()), sides)
        except ValueError as error:
            raise table.error(f'{table.label(column)} {text[:60]!r} {error}', row) from None

    return read


def _has_minutes(table: Table, column: int) -> bool:
    return bool({'min', 'mins', 'minute', 'minutes'} & set(table.headings[column].words))


def _has_hemispheres(table: Table, column: int) -> bool:
    letters = {cell.upper() for cell in table.cells(column) if not values.is_missing(cell)}
    return bool(letters) and letters <= {*LATITUDE, *LONGITUDE}


def _altitude_reader(table: Table) -> Callable[[Row], float] | None:
    roles = [role for role in ('altitude', 'depth') if table.layout.columns.get(role)]
    columns = {r: at for r in roles or ('altitude', 'depth') if (at := table.column(r)) is not None}
    if len(columns) > 1:
        raise table.error(
            f'there is both an altitude and a depth; leave one out with {table.layout.option} '
            'altitude= or depth='
        )
    if not columns:
        return None
    ((role, column),) = columns.items()
    unit = table.length_unit(role, column)
    table.use(role, [column], unit)
    number = table.number_reader(column, unit)
    scale = LENGTH_UNITS[unit] * (-1 if role == 'depth' else 1)
    return lambda row: scale * number(row)
