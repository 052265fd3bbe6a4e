"""A robot's fixed frames, from /tf_static: where its tags are, and what its odometry follows."""

import cmath
import math
from typing import Any

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import Odometry
from lfr_localizer.settings.model import Settings

TF_STATIC, TF_MESSAGE = '/tf_static', 'tf2_msgs/msg/TFMessage'
_MOST_FRAMES, _FARTHEST = 4096, 1e3
_UPRIGHT = 0.3
"""A frame whose x axis has less than this in the plane has no yaw to speak of."""


class Rigging:
    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Array]] = {}
        """Each frame's, and its pose there as a 4 x 4 matrix."""

    def add(self, message: Any) -> None:
        """Take a TFMessage. A transform with no rotation, or with NaN, is left out."""
        from scipy.spatial.transform import Rotation  # slow to import

        for link in message.transforms:
            shift = [getattr(link.transform.translation, axis) for axis in 'xyz']
            turn = [getattr(link.transform.rotation, axis) for axis in 'xyzw']
            child, matrix = link.child_frame_id.lstrip('/'), np.eye(4)
            has_room = child in self._parents or len(self._parents) < _MOST_FRAMES
            if has_room and math.isfinite(sum(shift)) and 0.5 < math.hypot(*turn) < 2:
                matrix[:3, :3], matrix[:3, 3] = Rotation.from_quat(turn).as_matrix(), shift
                self._parents[child] = link.header.frame_id.lstrip('/'), matrix

    def mounts(self, settings: Settings) -> dict[str, tuple[float, ...]]:
        """Of the tags whose frames are known."""
        found = {n: self._in_base(t.frame, settings) for n, t in settings.tags.items() if t.frame}
        return {n: tuple(at[:3, 3].round(6).tolist()) for n, at in found.items() if at is not None}

    def of_base(self, pose: Odometry, settings: Settings) -> Odometry:
        """Restated for `base_frame`, which is level. It stays as it is if it cannot be."""
        mount = self._in_base(pose.body, settings) if is_foreign(pose, settings) else None
        if mount is None or abs(forward := complex(*mount[:2, 0])) < _UPRIGHT:
            return pose
        if not math.isfinite(yaw := pose.yaw - cmath.phase(forward)):
            return pose._replace(body=settings.base_frame)
        arm = complex(*mount[:2, 3]) * cmath.exp(1j * yaw)
        x, y, z = np.subtract(pose.position, [arm.real, arm.imag, mount[2, 3]]).tolist()
        return pose._replace(position=(x, y, z), yaw=yaw, body=settings.base_frame)

    def _in_base(self, frame: str, settings: Settings) -> Array | None:
        (root, base), (other, own) = (self._in_root(f) for f in (settings.base_frame, frame))
        matrix = np.asarray(np.linalg.solve(base, own), dtype=float)
        return matrix if root == other and np.abs(matrix).max() <= _FARTHEST else None

    def _in_root(self, frame: str) -> tuple[str, Array]:
        frame, matrix, seen = frame.lstrip('/'), np.eye(4), set()
        while frame in self._parents and frame not in seen:
            seen.add(frame)
            frame, link = self._parents[frame]
            matrix = link @ matrix
        return frame, matrix


def is_foreign(pose: Odometry, settings: Settings) -> bool:
    """Whether it is stated to be of another frame than `base_frame`."""
    body, base = pose.body.lstrip('/'), settings.base_frame.lstrip('/')
    return bool(body and base) and body != base
