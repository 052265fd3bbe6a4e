"""Read ranges and poses out of a message of any type, as the parameters map it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lfr_localizer.decoding.fields import NUMBER, TEXT, TIME, Path, Schema, leaves, resolve
from lfr_localizer.decoding.readings import SECOND, Item, Pose, Position, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.ids import MAX_ID_LENGTH, hexadecimal, matches
from lfr_localizer.settings.model import Input, Settings, Source

RANGE = 'sensor_msgs/msg/Range'
NAV_SAT_FIX = 'sensor_msgs/msg/NavSatFix'
_UNKNOWN = -2
"""The default status of a NavSatFix, from Jazzy on."""
_INDEX = '@index'
_BRACKETS = re.compile(r'\[\d*\]')
_USUAL: dict[str, dict[str, Any]] = {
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


def with_usual_paths(source: Source, message_type: str) -> Source:
    """Fill the paths that are unset with those of a well-known type."""
    usual = _USUAL.get(message_type, {})
    unset = {key: path for key, path in usual.items() if not getattr(source, key, True)}
    if source.valid:
        unset.pop('valid_value', None)
    return replace(source, **unset)


def gives_fixes(source: Source, message_type: str) -> bool:
    """Whether the paths of the position are those of a latitude and a longitude."""
    paths = with_usual_paths(source, message_type).position
    return len(paths) > 1 and paths[0].rpartition('.')[2].lower() in ('latitude', 'lat')


def _plain(value: Any) -> Any:
    """A byte or a whole float as an int, so that it serves as an id or a flag."""
    if isinstance(value, bytes):
        return value[0]
    is_whole = isinstance(value, (float, np.floating)) and float(value).is_integer()
    return int(value) if is_whole else value


class Decoder:
    """One topic's mapping, checked against its type. `anchor` is set if the topic is its own."""

    def __init__(
        self,
        settings: Settings,
        source: Source,
        message_type: str,
        schema: Schema,
        anchor: str = '',
    ) -> None:
        self._source = source = with_usual_paths(source, message_type)
        self._type, self._schema, self._anchor = message_type, schema, anchor
        self._group = 'input' if isinstance(source, Input) else 'poses'
        self._names = {
            hexadecimal(name): name for name in [*settings.anchors, *settings.noise.anchors]
        }
        self._tags = {hexadecimal(name): name for name in settings.tags}
        self._gives_fixes = gives_fixes(source, message_type)
        self._paths: dict[str, Path] = {}
        self._tag = source.tag_value if isinstance(source, Input) else ''

        if isinstance(source, Input):
            self._map('range', source.range, NUMBER)
            if source.tag or source.tag_value or len(settings.tags) > 1:
                self._map('tag', source.tag, NUMBER, TEXT)
                if not (source.tag_value or settings.tags):
                    raise InputError('parameter input.tag_value is not set: name the tag to follow')
            if message_type == RANGE and source.scale == 1:
                self._map('min_range', 'min_range', NUMBER)
                self._map('max_range', 'max_range', NUMBER)
        if source.position or not isinstance(source, Input):
            self._map_position(source.position)
        takes_unknown = (source.valid, source.valid_value) == ('status.status', str(_UNKNOWN))
        if message_type == NAV_SAT_FIX and not takes_unknown:
            self._map('fix', 'status.status', NUMBER)
        if not anchor and source.anchor != _INDEX:
            self._map('anchor', source.anchor, NUMBER, TEXT)
        if source.valid or source.valid_value:
            self._map('valid', source.valid, NUMBER, TEXT)
        self._map_header(source.range if isinstance(source, Input) else source.position[0])

    def __call__(self, message: object, notices: Notices) -> Iterator[Item]:
        """The pose and the range of each usable entry."""
        columns = {key: path.read(message) for key, path in self._paths.items()}
        counts = {len(columns[key]) for key, path in self._paths.items() if path.is_array}
        if len(counts) > 1:
            notices.report(Trouble('arrays differ in length', f'skipped a {self._type}'))
            return
        if not all(columns.values()):
            return
        source = self._source
        for index in range(max(counts, default=1)):
            row = {key: _plain(values[index % len(values)]) for key, values in columns.items()}
            flag = row.get('valid', True)
            if not (matches(flag, source.valid_value) if source.valid_value else flag):
                continue
            if self._tag and not matches(row['tag'], self._tag):
                continue
            name = self._anchor or self._name(row.get('anchor', index))
            if row.get('fix') == _UNKNOWN:
                notices.report(
                    Trouble(
                        'fix of unknown status',
                        f"{name[:MAX_ID_LENGTH]!r} leaves status.status at -2, the message's "
                        'default, so its fixes are skipped; to trust them, set '
                        f'{self._group}.valid to status.status and {self._group}.valid_value to -2',
                    ),
                )
                continue
            stamp = None
            if 'stamp' in row:
                stamp = int(row['stamp'].sec) * SECOND + int(row['stamp'].nanosec)
            yield from self._items(row, name, stamp)

    def _items(self, row: dict[str, Any], name: str, stamp: int | None) -> Iterator[Item]:
        if 'x' in row:
            yield Pose(name, self._position(row), stamp, self._frame(row))
        if isinstance(self._source, Input):
            limits = float(row.get('min_range', 0.0)), float(row.get('max_range', 0.0))
            tag: Any = row.get('tag', '') if self._tags else ''
            distance = float(row['range']) * self._source.scale
            yield Reading(name, distance, stamp, *limits, self._tags.get(tag) or str(tag))

    def _position(self, row: dict[str, Any]) -> Position:
        if row.get('fix', 0) < 0:
            return math.nan, math.nan, math.nan
        x, y, z = (float(row.get(axis, 0.0)) for axis in 'xyz')
        scale = self._source.position_scale
        return (x, y, scale * z) if self._gives_fixes else (scale * x, scale * y, scale * z)

    def _frame(self, row: dict[str, Any]) -> str:
        return GEODETIC if self._gives_fixes else row.get('frame', '')

    def _name(self, value: Any) -> str:
        return self._names.get(value) or str(value)

    def _map(self, key: str, text: str, *kinds: str) -> None:
        parameter = f'{self._group}.{"position" if key in ("x", "y", "z") else key}'
        path = resolve(self._schema, self._type, text, parameter) if text else None
        if path is None or path.kind not in kinds:
            wanted = ' or '.join('time' if kind == TIME else kind for kind in kinds)
            raise InputError(
                f'parameter {parameter} must be the path of a {wanted} in {self._type}, not '
                f'{text!r}; its fields are {", ".join(leaves(self._schema, self._type))}'
            )
        self._paths[key] = path

    def _map_position(self, paths: tuple[str, ...]) -> None:
        if len(paths) == 1:
            paths = tuple(f'{paths[0]}.{axis}' for axis in 'xyz')
        for axis, path in zip('xyz', paths or ('',), strict=False):
            self._map(axis, path, NUMBER)

    def _map_header(self, subject: str) -> None:
        """Take the time, and a pose's frame, from the header nearest to the subject."""
        steps, known = subject.split('.'), leaves(self._schema, self._type)
        headers = ('.'.join([*steps[:depth], 'header']) for depth in range(len(steps), -1, -1))
        plain = {_BRACKETS.sub('', leaf) for leaf in known}
        header = next((h for h in headers if _BRACKETS.sub('', f'{h}.stamp') in plain), None)
        stamp = self._source.stamp or (header and f'{header}.stamp')
        if stamp and stamp != 'receipt':
            self._map('stamp', stamp, TIME)
        if header and self._group == 'poses':
            self._map('frame', f'{header}.frame_id', TEXT)
