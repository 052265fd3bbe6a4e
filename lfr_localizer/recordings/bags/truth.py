"""Ground truth from a topic of any type that holds a position."""

import math
from collections.abc import Iterator

from lfr_localizer.decoding.decoder import NAV_SAT_FIX, gives_fixes, with_usual_paths
from lfr_localizer.decoding.fields import leaves
from lfr_localizer.decoding.odometry import OdometryDecoder
from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices
from lfr_localizer.recordings.bags.bag import Bag
from lfr_localizer.recordings.truth import Sighting
from lfr_localizer.settings.model import Poses
from lfr_localizer.tables.headings import parse_heading
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.units import ANGLE_UNITS, LENGTH_UNITS
from lfr_localizer.tables.vocabulary import FIX, QUATERNION, ROLES
from lfr_localizer.text import short_list

_POSITIONS = ('position', 'translation', 'point', 'pos', 'location', 'pose', '')
"""What the field that holds x and y may be called, best first."""


class TruthTopic:
    """The layout's columns are paths of fields. Stamps count if they are on the bag's clock."""

    def __init__(
        self, bag: Bag, topic: str, layout: FileLayout, notices: Notices, *, with_yaw: bool = False
    ) -> None:
        self._bag, self._notices = bag, notices
        self._topic = bag.require(topic, '--truth-topic')
        kind = bag.topics[self._topic].msgtype
        fields = leaves(bag.schema, kind)
        usual = with_usual_paths(Poses(), kind)
        position = tuple(path for axis in 'xyz' if (path := layout.columns.get(axis)))
        position = position or tuple(path for role in FIX[:3] if (path := layout.columns.get(role)))
        position = position or usual.position or _position_paths(fields)
        advice = f'{layout.option} x=PATH,y=PATH,z=PATH, among {short_list(fields, 30)}'
        if not position:
            raise InputError(
                f'--truth-topic must carry poses, but {kind} has no clear position; '
                f'name it with {advice}'
            )
        usual_body = '' if kind == NAV_SAT_FIX else usual.anchor
        body = layout.columns.get('tag', usual_body or _body_path(fields, position[0]))
        unit = layout.units.get('x') or parse_heading(position[0]).unit or 'm'
        source = Poses(
            anchor=body or '@index',
            position=position,
            position_scale=LENGTH_UNITS.get(unit, 1.0),
            stamp=layout.columns.get('time', ''),
        )
        turn = _orientation_paths(fields, position[0], layout) if with_yaw else ()
        try:
            self._decoder = OdometryDecoder(source, kind, bag.schema, turn)
        except InputError:
            paths = ', '.join(filter(None, [*position, *turn, body, source.stamp]))
            raise InputError(f'{kind} has no position at {paths}; name it with {advice}') from None
        self._has_z, self._has_bodies = len(position) != 2, bool(body) or '[]' in position[0]
        is_fix = gives_fixes(source, kind)
        used = [f'position={position[0].removesuffix(".x")} ({"deg" if is_fix else unit})']
        if body:
            used.append(f'tag={body}')
        self.report = FileReport(self._topic, used)
        if unit == 'm' and 'x' not in layout.units and not is_fix:
            self.report.assumed_units.add('x')
        self._radians = self._yaw_scale(turn, layout)

    def __iter__(self) -> Iterator[Sighting]:
        for time, connection, data in self._bag.records([self._topic]):
            for pose in self._decoder(self._bag.decode(connection, data), self._notices):
                assert isinstance(pose, Odometry)
                stamp, (x, y, z) = pose.stamp or time, pose.position
                yield Sighting(
                    stamp if abs(stamp - time) < SECOND else time,
                    (x, y, z if self._has_z else math.nan),
                    pose.body if self._has_bodies else '',
                    pose.frame,
                    self._radians * pose.yaw,
                )

    def _yaw_scale(self, paths: tuple[str, ...], layout: FileLayout) -> float:
        """Return the radians in the yaw's unit, and enter the yaw in the report."""
        if len(paths) == 4:
            self.report.used.append(f'yaw={paths[0].removesuffix(".x")}')
            self.report.roles.add('quaternion')
        elif paths:
            unit = layout.units.get('yaw') or parse_heading(paths[0]).unit or ''
            self.report.used.append(f'yaw={paths[0]} ({unit or "rad"})')
            if unit in ANGLE_UNITS:
                return ANGLE_UNITS[unit]
            self.report.assumed_units.add('yaw')
        return 1.0


def _orientation_paths(fields: list[str], position: str, layout: FileLayout) -> tuple[str, ...]:
    """Return the paths that the user names; or else of a quaternion or yaw beside the position."""
    if named := [role for role in ('yaw', *QUATERNION) if role in layout.columns]:
        paths = tuple(filter(None, map(layout.columns.get, named)))
        if paths and named not in (['yaw'], [*QUATERNION]):
            raise InputError(f'{layout.option} takes yaw, or all of {", ".join(QUATERNION)}')
        return paths
    steps = position.split('.')
    for parent in (steps[:-1], steps[:-2]):
        prefix = ''.join(f'{step}.' for step in parent)
        for name in ('orientation', 'rotation'):
            if set(paths := tuple(f'{prefix}{name}.{axis}' for axis in 'xyzw')) <= set(fields):
                return paths
        for path in fields:
            if path.startswith(prefix) and parse_heading(path[len(prefix) :]).name in ROLES['yaw']:
                return (path,)
    return ()


def _position_paths(fields: list[str]) -> tuple[str, ...]:
    """Return the paths of x, y and perhaps z, if one group of fields is most like a position."""
    groups: dict[str, dict[str, str]] = {}
    for path in fields:
        parent, _, leaf = path.rpartition('.')
        for axis in 'xyz':
            if parse_heading(leaf).name in ROLES[axis]:
                groups.setdefault(parent, {})[axis] = path
    points = {parent: axes for parent, axes in groups.items() if {'x', 'y'} <= axes.keys()}
    for name in _POSITIONS:
        found = [p for p in points if parse_heading(p.rpartition('.')[2]).name == name]
        if outside_arrays := [parent for parent in found if '[]' not in parent]:
            found = outside_arrays
        if found:
            shallowest = min(parent.count('.') for parent in found)
            found = [parent for parent in found if parent.count('.') == shallowest]
            axes = points[found[0]]
            return tuple(axes[axis] for axis in sorted(axes)) if len(found) == 1 else ()
    return ()


def _body_path(fields: list[str], position: str) -> str:
    """Return a field that names the body, of which there is one for each position."""
    array = position.partition('[]')[0] + '[]' if '[]' in position else ''
    for name in (*ROLES['tag'], 'subjectname', 'name', 'id'):
        for path in fields:
            is_beside = path.startswith(array) or path.endswith('[]') if array else '[]' not in path
            leaf = parse_heading(path.rpartition('.')[2]).name
            if leaf == name and is_beside and path.count('[]') == position.count('[]'):
                return path
    return ''
