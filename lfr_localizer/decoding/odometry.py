"""Read a body's position and yaw out of a message."""

import math
from collections.abc import Iterator
from typing import Any

from lfr_localizer.decoding.decoder import Decoder
from lfr_localizer.decoding.fields import NUMBER, Schema
from lfr_localizer.decoding.readings import Item, Odometry
from lfr_localizer.settings.model import Poses, Settings

ODOMETRY = 'nav_msgs/msg/Odometry'
ORIENTATION = tuple(f'pose.pose.orientation.{axis}' for axis in 'xyzw')


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """Where a quaternion of any length points the x axis. NaN if it is zero or not finite."""
    length = math.hypot(x, y, z, w)
    if not 0 < length < math.inf:
        return math.nan
    x, y, z, w = x / length, y / length, z / length, w / length
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


class OdometryDecoder(Decoder):
    """`orientation` has the paths of a quaternion's x, y, z and w, or of the yaw, or none."""

    def __init__(
        self,
        source: Poses,
        message_type: str,
        schema: Schema,
        orientation: tuple[str, ...] = ORIENTATION,
    ) -> None:
        super().__init__(Settings(), source, message_type, schema)
        self._turn_keys = [f'orientation {index}' for index in range(len(orientation))]
        for key, path in zip(self._turn_keys, orientation, strict=True):
            self._map(key, path, NUMBER)

    def _items(self, row: dict[str, Any], name: str, stamp: int | None) -> Iterator[Item]:
        turn = [float(row[key]) for key in self._turn_keys] or [math.nan]
        yaw = yaw_of(*turn) if len(turn) == 4 else turn[0]
        yield Odometry(self._position(row), yaw, stamp, self._frame(row), name)
