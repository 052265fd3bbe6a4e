"""Send the correction of odometry on /tf. tf2_msgs is imported only if that is asked for."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.decoding.static_transforms import TF_MESSAGE
from lfr_localizer.errors import InputError
from lfr_localizer.ros.node.correction import Correction
from lfr_localizer.ros.support import BUILD, message_class, pose_message
from lfr_localizer.settings.model import Settings

_PERIOD = 0.05
_DEPTH = 100
"""As tf2's own broadcasters have it."""


def check_broadcast(settings: Settings) -> None:
    """Raise an InputError if the transform is asked for and cannot be sent."""
    if settings.tf.publish and not message_class(TF_MESSAGE):
        raise InputError('parameter tf.publish needs tf2_msgs, which is not installed')


class Broadcaster:
    """Repeats the current correction, stamped ahead so that a lookup for now never waits."""

    def __init__(self, node: Node, current: Callable[[], Correction]) -> None:
        self._node, self._current = node, current
        self._publisher: Any = None

    def configure(self, settings: Settings) -> None:
        self._settings = settings
        if not settings.tf.publish:
            self.close()
        elif self._publisher is None:
            self._kind = message_class(TF_MESSAGE)
            self._publisher = self._node.create_publisher(self._kind, '/tf', _DEPTH)
            self._timer = self._node.create_timer(_PERIOD, self._send)  # paced by simulated time

    def close(self) -> None:
        if self._publisher is not None:
            self._node.destroy_timer(self._timer)
            self._node.destroy_publisher(self._publisher)
            self._publisher = None

    def why_silent(self) -> str:
        """Return why nothing is being sent although it is asked for, or an empty string."""
        correction, parent = self._current(), self._settings.frame_id
        if self._publisher is None:
            return ''
        if correction.odometry is None:
            return 'no usable odometry has arrived'
        if (child := correction.odometry.frame).lstrip('/') in ('', parent.lstrip('/')):
            return f"the odometry's header.frame_id must name a frame of its own, not {child!r}"
        if correction.odom_in_map is None:
            return 'the heading is not yet known to within tf.max_heading_span; move the robot'
        return ''

    def _send(self) -> None:
        correction, settings = self._current(), self._settings
        odometry, transform = correction.odometry, correction.odom_in_map
        if odometry and transform and not self.why_silent():
            ahead = self._node.get_clock().now().nanoseconds + round(settings.tf.tolerance * SECOND)
            message = pose_message(ahead, odometry.frame, transform.position, settings.frame_id)
            message.transform.rotation = BUILD.quaternion(transform.yaw)
            self._publisher.publish(self._kind(transforms=[message]))
