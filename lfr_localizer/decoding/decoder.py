"""Read ranges and poses out of a message of any type, as the parameters map it.

Each mapped path is read as a column of values: one for each element of an array, or else one for
the whole message. A row of those columns is one measurement, and gives a pose, a range or both.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lfr_localizer.decoding.fields import NUMBER, TEXT, TIME, FieldPath, Schema, leaves, resolve
from lfr_localizer.decoding.readings import SECOND, Item, Pose, Position, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.ids import MAX_ID_LENGTH, hexadecimal, matches
from lfr_localizer.settings.model import Input, Settings, Source

RANGE = 'sensor_msgs/msg/Range'
NAV_SAT_FIX = 'sensor_msgs/msg/NavSatFix'
_UNKNOWN_FIX = -2
"""The default status of a NavSatFix, from Jazzy on."""
_INDEX = '@index'
"""In place of the anchor's path: its id is its index in the array."""
_BRACKETS = re.compile(r'\[\d*\]')
_USUAL_PATHS: dict[str, dict[str, Any]] = {
    RANGE: {'range': 'range', 'anchor': 'header.frame_id'},
    NAV_SAT_FIX: {'anchor': 'header.frame_id', 'position': ('latitude', 'longitude', 'altitude')},
    'std_msgs/msg/Float32': {'range': 'data'},
    'std_msgs/msg/Float64': {'range': 'data'},
    'geometry_msgs/msg/PointStamped': {'position': ('point',)},
    'geometry_msgs/msg/PoseStamped': {'position': ('pose.position',)},
    'geometry_msgs/msg/PoseWithCovarianceStamped': {'position': ('pose.pose.position',)},
    'geometry_msgs/msg/TransformStamped': {
        'anchor': 'child_frame_id',
        'position': ('transform.translation',),
    },
    'nav_msgs/msg/Odometry': {'anchor': 'child_frame_id', 'position': ('pose.pose.position',)},
    'tf2_msgs/msg/TFMessage': {
        'anchor': 'transforms[].child_frame_id',
        'position': ('transforms[].transform.translation',),
    },
    'visualization_msgs/msg/MarkerArray': {
        'anchor': 'markers[].id',
        'position': ('markers[].pose.position',),
        'valid': 'markers[].action',  # a marker that deletes has no position
        'valid_value': '0',
    },
}

Row = dict[str, Any]
"""The values of one measurement, by role: 'range', 'anchor', 'tag', 'x', 'stamp' and so on."""


def with_usual_paths(source: Source, message_type: str) -> Source:
    """Return the source with its unset paths filled by those of a well-known type."""
    defaults = {
        role: path
        for role, path in _USUAL_PATHS.get(message_type, {}).items()
        if hasattr(source, role) and not getattr(source, role)
    }
    if source.valid:  # the usual value belongs to the usual flag, not to the user's
        defaults.pop('valid_value', None)
    return replace(source, **defaults)


def gives_fixes(source: Source, message_type: str) -> bool:
    """Return whether the paths of the position are those of a latitude and a longitude."""
    paths = with_usual_paths(source, message_type).position
    if len(paths) < 2:
        return False
    first_field = paths[0].rpartition('.')[2]
    return first_field.lower() in ('latitude', 'lat')


def _int_if_whole(value: Any) -> Any:
    """Return a byte or a whole float as an int, so that it can serve as an id or a flag."""
    if isinstance(value, bytes):
        return value[0]
    is_whole = isinstance(value, (float, np.floating)) and float(value).is_integer()
    return int(value) if is_whole else value


class Decoder:
    """Turns each message of one topic into ranges and poses.

    Args:
        settings: Gives the ids of the anchors and tags, as the user spelt them.
        source: The paths: `settings.input` for ranges, or `settings.poses`.
        message_type: The full name, such as sensor_msgs/msg/Range.
        schema: Describes that type.
        anchor: The anchor's id, if the topic is that anchor's alone.

    Raises:
        InputError: If a path is missing, or does not fit the type.
    """

    def __init__(
        self,
        settings: Settings,
        source: Source,
        message_type: str,
        schema: Schema,
        anchor: str = '',
    ) -> None:
        self._source = source = with_usual_paths(source, message_type)
        self._type = message_type
        self._schema = schema
        self._anchor = anchor
        self._group = 'input' if isinstance(source, Input) else 'poses'
        self._gives_fixes = gives_fixes(source, message_type)
        self._wanted_tag = source.tag_value if isinstance(source, Input) else ''
        # A driver sends as a number the id that the user wrote as 0x6A23.
        anchors = [*settings.anchors, *settings.noise.anchors]
        self._anchors_by_number = {hexadecimal(name): name for name in anchors}
        self._tags_by_number = {hexadecimal(name): name for name in settings.tags}
        self._paths: dict[str, FieldPath] = {}
        """By role."""

        if isinstance(source, Input):
            self._map_range(source, settings)
        if source.position or not isinstance(source, Input):
            self._map_position(source.position)
        self._map_fix_status()
        if not anchor and source.anchor != _INDEX:
            self._map('anchor', source.anchor, NUMBER, TEXT)
        if source.valid or source.valid_value:
            self._map('valid', source.valid, NUMBER, TEXT)
        self._map_header(source.range if isinstance(source, Input) else source.position[0])

    def __call__(self, message: object, notices: Notices) -> Iterator[Item]:
        """Yield the pose and then the range of each usable measurement in a message."""
        for index, row in enumerate(self._rows(message, notices)):
            if not self._is_wanted(row):
                continue
            anchor = self._anchor or self._anchor_id(row.get('anchor', index))
            if row.get('fix') == _UNKNOWN_FIX:
                notices.report(self._unknown_fix(anchor))
                continue
            stamp = None
            if 'stamp' in row:
                stamp = int(row['stamp'].sec) * SECOND + int(row['stamp'].nanosec)
            yield from self._items(row, anchor, stamp)

    def _rows(self, message: object, notices: Notices) -> list[Row]:
        """Return a row for each element of the arrays. A lone value is repeated in every row."""
        columns = {role: path.read(message) for role, path in self._paths.items()}
        lengths = {len(columns[role]) for role, path in self._paths.items() if path.is_array}
        if len(lengths) > 1:
            notices.report(Trouble('arrays differ in length', f'skipped a {self._type}'))
            return []
        if not all(columns.values()):  # an array is empty, or too short for an index
            return []
        return [
            {role: _int_if_whole(values[index % len(values)]) for role, values in columns.items()}
            for index in range(max(lengths, default=1))
        ]

    def _is_wanted(self, row: Row) -> bool:
        """Return whether the driver calls it valid, and it is of the tag that we follow."""
        flag, valid_value = row.get('valid', True), self._source.valid_value
        is_valid = matches(flag, valid_value) if valid_value else bool(flag)
        is_our_tag = not self._wanted_tag or matches(row['tag'], self._wanted_tag)
        return is_valid and is_our_tag

    def _items(self, row: Row, name: str, stamp: int | None) -> Iterator[Item]:
        """Yield what a row says of the anchor `name`."""
        if 'x' in row:
            yield Pose(name, self._position(row), stamp, self._frame(row))
        if isinstance(self._source, Input):
            yield Reading(
                anchor=name,
                range=float(row['range']) * self._source.scale,
                stamp=stamp,
                min_range=float(row.get('min_range', 0.0)),
                max_range=float(row.get('max_range', 0.0)),
                tag=self._tag_id(row.get('tag', '')),
            )

    def _position(self, row: Row) -> Position:
        """Return metres, or degrees and an altitude in metres. NaN if a receiver has no fix."""
        has_no_fix = row.get('fix', 0) < 0
        if has_no_fix:
            return math.nan, math.nan, math.nan
        x, y, z = (float(row.get(axis, 0.0)) for axis in 'xyz')
        scale = self._source.position_scale
        return (x, y, scale * z) if self._gives_fixes else (scale * x, scale * y, scale * z)

    def _frame(self, row: Row) -> str:
        return GEODETIC if self._gives_fixes else row.get('frame', '')

    def _anchor_id(self, value: Any) -> str:
        return self._anchors_by_number.get(value) or str(value)

    def _tag_id(self, value: Any) -> str:
        """Return the tag's id, or nothing if no tags are listed."""
        if not self._tags_by_number:
            return ''
        return self._tags_by_number.get(value) or str(value)

    def _unknown_fix(self, anchor: str) -> Trouble:
        return Trouble(
            'fix of unknown status',
            f"{anchor[:MAX_ID_LENGTH]!r} leaves status.status at -2, the message's "
            'default, so its fixes are skipped; to trust them, set '
            f'{self._group}.valid to status.status and {self._group}.valid_value to -2',
        )

    def _map(self, role: str, text: str, *kinds: str) -> None:
        """Read `role` from the path `text`, which must lead to a field of one of the `kinds`."""
        parameter = f'{self._group}.{"position" if role in ("x", "y", "z") else role}'
        path = resolve(self._schema, self._type, text, parameter) if text else None
        if path is None or path.kind not in kinds:
            wanted = ' or '.join('time' if kind == TIME else kind for kind in kinds)
            raise InputError(
                f'parameter {parameter} must be the path of a {wanted} in {self._type}, not '
                f'{text!r}; its fields are {", ".join(leaves(self._schema, self._type))}'
            )
        self._paths[role] = path

    def _map_range(self, source: Input, settings: Settings) -> None:
        self._map('range', source.range, NUMBER)
        must_tell_tags_apart = source.tag or source.tag_value or len(settings.tags) > 1
        if must_tell_tags_apart:
            self._map('tag', source.tag, NUMBER, TEXT)
            if not (source.tag_value or settings.tags):
                raise InputError('parameter input.tag_value is not set: name the tag to follow')
        # If the range is not in metres, the unit of its limits is unknown.
        if self._type == RANGE and source.scale == 1:
            self._map('min_range', 'min_range', NUMBER)
            self._map('max_range', 'max_range', NUMBER)

    def _map_position(self, paths: tuple[str, ...]) -> None:
        """Take the path of a point, or those of x and y and perhaps z."""
        if len(paths) == 1:
            paths = tuple(f'{paths[0]}.{axis}' for axis in 'xyz')
        if not paths:
            paths = ('',)  # which `_map` refuses, with a list of the fields
        for axis, path in zip('xyz', paths, strict=False):
            self._map(axis, path, NUMBER)

    def _map_fix_status(self) -> None:
        """Read the status of a NavSatFix, unless the user has chosen to trust an unknown one."""
        source = self._source
        trusts_unknown = source.valid == 'status.status' and source.valid_value == str(_UNKNOWN_FIX)
        if self._type == NAV_SAT_FIX and not trusts_unknown:
            self._map('fix', 'status.status', NUMBER)

    def _map_header(self, measurement: str) -> None:
        """Take the time, and a pose's frame, from the header nearest to a measurement's path."""
        header = self._nearest_header(measurement)
        stamp = self._source.stamp or (header and f'{header}.stamp')
        if stamp and stamp != 'receipt':
            self._map('stamp', stamp, TIME)
        if header and self._group == 'poses':
            self._map('frame', f'{header}.frame_id', TEXT)

    def _nearest_header(self, path: str) -> str | None:
        """Return the path of the header of the innermost message along `path` that has one."""
        existing = {_BRACKETS.sub('', leaf) for leaf in leaves(self._schema, self._type)}
        steps = path.split('.')
        for depth in range(len(steps), -1, -1):
            header = '.'.join([*steps[:depth], 'header'])
            if _BRACKETS.sub('', f'{header}.stamp') in existing:
                return header
        return None
