"""Read a body's position and yaw out of a message."""

import math
from collections.abc import Iterator

from lfr_localizer.decoding.decoder import Decoder, Row
from lfr_localizer.decoding.fields import NUMBER, Schema
from lfr_localizer.decoding.readings import Item, Odometry
from lfr_localizer.settings.model import Poses, Settings

ODOMETRY = 'nav_msgs/msg/Odometry'
ORIENTATION = tuple(f'pose.pose.orientation.{axis}' for axis in 'xyzw')


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """Return the yaw of a quaternion of any length, in radians. NaN if it is zero or not finite."""
    length = math.hypot(x, y, z, w)
    if not 0 < length < math.inf:
        return math.nan
    x, y, z, w = x / length, y / length, z / length, w / length
    # The first column of its rotation matrix is the body's x axis.
    forward_x, forward_y = w * w + x * x - y * y - z * z, 2 * (w * z + x * y)
    return math.atan2(forward_y, forward_x)


class OdometryDecoder(Decoder):
    """Turns each message into the pose of a body. The path of the "anchor" names the body's frame.

    Args:
        source: The paths of the position, as for an anchor's poses.
        message_type: The full name, such as nav_msgs/msg/Odometry.
        schema: Describes that type.
        orientation: The paths of a quaternion's x, y, z and w, or the one path of a yaw in
            radians. With none, the yaw is NaN.
    """

    def __init__(
        self,
        source: Poses,
        message_type: str,
        schema: Schema,
        orientation: tuple[str, ...] = ORIENTATION,
    ) -> None:
        super().__init__(Settings(), source, message_type, schema)
        self._orientation_roles = [f'orientation {index}' for index in range(len(orientation))]
        for role, path in zip(self._orientation_roles, orientation, strict=True):
            self._map(role, path, NUMBER)

    def _items(self, row: Row, name: str, stamp: int | None) -> Iterator[Item]:
        yield Odometry(self._position(row), self._yaw(row), stamp, self._frame(row), body=name)

    def _yaw(self, row: Row) -> float:
        orientation = [float(row[role]) for role in self._orientation_roles]
        if len(orientation) == 4:
            return yaw_of(*orientation)
        return orientation[0] if orientation else math.nan
