"""The yaw in a row: an angle, a quaternion, or the first column of a rotation matrix."""

import math
from collections.abc import Callable

from lfr_localizer.decoding.odometry import yaw_of
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.units import ANGLE_UNITS
from lfr_localizer.tables.vocabulary import QUATERNION


def yaw_reader(table: Table) -> Callable[[Row], float] | None:
    """Return a reader of radians, which gives NaN for a blank; or None if the file has no yaw."""
    named = table.layout.columns
    column = None if 'qw' in named else table.column('yaw')
    is_part = column is not None and column == table.column('qz') and table.column('qw') is not None
    if column is not None and not is_part:
        return _angle_reader(table, column)
    cosine, sine = table.column('r11'), table.column('r21')
    if cosine is not None and sine is not None and not named.keys() & {'yaw', 'qw'}:
        table.use('yaw', [cosine, sine], 'matrix')
        across, along = (table.number_reader(at, None) for at in (sine, cosine))
        return lambda row: math.atan2(across(row), along(row))
    parts = {role: at for role in QUATERNION if (at := table.column(role)) is not None}
    if named.get('yaw') == '' or parts.keys() not in ({*QUATERNION}, {'qz', 'qw'}):
        return None
    table.use('yaw', list(parts.values()), 'quaternion')
    table.report.roles.add('quaternion')
    readers = {role: table.number_reader(at, None) for role, at in parts.items()}
    return lambda row: yaw_of(*(readers[q](row) if q in readers else 0.0 for q in QUATERNION))


def _angle_reader(table: Table, column: int) -> Callable[[Row], float]:
    heading = table.headings[column]
    unit = table.stated_unit('yaw', column) or ('deg' if '\xb0' in heading.text else None)
    if unit is None:
        table.report.assumed_units.add('yaw')
    elif unit not in ANGLE_UNITS:
        advice = table.layout.unit_advice('yaw', table.label(column))
        raise table.error(f'{heading.text!r} is in neither rad nor deg; if it is, {advice}')
    table.use('yaw', [column], unit or 'rad')
    number, scale = table.number_reader(column, None), ANGLE_UNITS[unit or 'rad']
    return lambda row: scale * number(row)
