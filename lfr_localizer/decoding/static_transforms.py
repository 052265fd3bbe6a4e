"""A robot's fixed frames, from /tf_static: where its tags are, and what its odometry follows."""

import math
from typing import Any, NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import Odometry
from lfr_localizer.settings.model import Settings

TF_STATIC = '/tf_static'
TF_MESSAGE = 'tf2_msgs/msg/TFMessage'
_MOST_FRAMES = 4096
_LONGEST_LEVER_ARM = 1e3
"""Metres. A frame that is farther from the base along an axis is not part of the robot."""
_LEAST_LEVEL_LENGTH = 0.3
"""A frame has no usable yaw if its unit x axis is shorter than this when seen from above."""


class _Transform(NamedTuple):
    """The pose of a frame in another."""

    parent: str
    matrix: Array
    """Homogeneous, (4, 4). It takes a point from the frame to the parent."""


class StaticTransforms:
    """The tree of frames that has been heard of so far. A leading slash in a name is ignored."""

    def __init__(self) -> None:
        self._by_child: dict[str, _Transform] = {}

    def add(self, message: Any) -> None:
        """Store the transforms of a TFMessage, except those with NaN or with no rotation."""
        from scipy.spatial.transform import Rotation  # slow to import

        for stamped in message.transforms:
            child = stamped.child_frame_id.lstrip('/')
            translation = [getattr(stamped.transform.translation, axis) for axis in 'xyz']
            quaternion = [getattr(stamped.transform.rotation, axis) for axis in 'xyzw']
            has_room = child in self._by_child or len(self._by_child) < _MOST_FRAMES
            is_rotation = 0.5 < math.hypot(*quaternion) < 2
            if has_room and is_rotation and math.isfinite(sum(translation)):
                matrix = np.eye(4)
                matrix[:3, :3] = Rotation.from_quat(quaternion).as_matrix()
                matrix[:3, 3] = translation
                self._by_child[child] = _Transform(stamped.header.frame_id.lstrip('/'), matrix)

    def mounts(self, settings: Settings) -> dict[str, tuple[float, ...]]:
        """Return the position in `base_frame`, in metres, of each tag whose frame is tied to it."""
        positions = {}
        for name, tag in settings.tags.items():
            pose = self._pose_in_base(tag.frame, settings) if tag.frame else None
            if pose is not None:
                positions[name] = tuple(pose[:3, 3].round(6).tolist())
        return positions

    def of_base(self, odometry: Odometry, settings: Settings) -> Odometry:
        """Return the odometry of `base_frame`, given that of a sensor on a level robot.

        It is returned unchanged if it is of the base already, or if the sensor is not tied to the
        base or points up or down. The tracker then refuses what is still of another frame.
        """
        if not is_foreign(odometry, settings):
            return odometry
        sensor_in_base = self._pose_in_base(odometry.body, settings)
        if sensor_in_base is None:
            return odometry
        forward_x, forward_y = sensor_in_base[:2, 0].tolist()
        if math.hypot(forward_x, forward_y) < _LEAST_LEVEL_LENGTH:
            return odometry
        base_yaw = odometry.yaw - math.atan2(forward_y, forward_x)
        if not math.isfinite(base_yaw):  # the tracker treats this message as lost
            return odometry._replace(body=settings.base_frame)

        # Turn the lever arm from the base to the sensor into the odometry's frame, and take it off.
        arm_x, arm_y, arm_z = sensor_in_base[:3, 3].tolist()
        cosine, sine = math.cos(base_yaw), math.sin(base_yaw)
        x, y, z = odometry.position
        position = (
            x - (cosine * arm_x - sine * arm_y),
            y - (sine * arm_x + cosine * arm_y),
            z - arm_z,
        )
        return odometry._replace(position=position, yaw=base_yaw, body=settings.base_frame)

    def _pose_in_base(self, frame: str, settings: Settings) -> Array | None:
        """Return the pose of a frame in `base_frame`, (4, 4), or None if nothing ties them."""
        base, other = self._pose_in_root(settings.base_frame), self._pose_in_root(frame)
        if base.parent != other.parent:
            return None
        pose = np.asarray(np.linalg.solve(base.matrix, other.matrix), dtype=float)
        return pose if np.abs(pose).max() <= _LONGEST_LEVER_ARM else None

    def _pose_in_root(self, frame: str) -> _Transform:
        """Compose transforms up to a frame that has no parent, or until they loop."""
        frame, matrix = frame.lstrip('/'), np.eye(4)
        visited = set()
        while frame in self._by_child and frame not in visited:
            visited.add(frame)
            link = self._by_child[frame]
            frame, matrix = link.parent, link.matrix @ matrix
        return _Transform(frame, matrix)


def is_foreign(odometry: Odometry, settings: Settings) -> bool:
    """Return whether the odometry says that it is of another frame than `base_frame`."""
    body, base = odometry.body.lstrip('/'), settings.base_frame.lstrip('/')
    both_are_stated = bool(body and base)
    return both_are_stated and body != base
