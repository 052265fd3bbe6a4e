"""Publish a recording at its own pace, with /clock."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from geometry_msgs.msg import TransformStamped
from lfr_localizer_msgs.msg import TaggedRange
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import NavSatFix, Range

from lfr_localizer.decoding.readings import SECOND, Pose, Position, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.recordings.bags.bag import Bag
from lfr_localizer.recordings.log import Log
from lfr_localizer.ros.support import BUILD, latched, message_class, pose_message
from lfr_localizer.ros.tools.standard import (
    fix_message,
    odometry_message,
    range_message,
)

_CLOCK_STEP = SECOND // 50
_DEPTH = 256
_SETTLE_SECONDS = 1.5
_MOST_CATCHING_UP = 0.05
"""Seconds. After a longer stall the recording goes on from where it was."""

Cue = tuple[int, Any, Any]
"""A time, a publisher, and the message for it; None if nobody would hear it."""


class Player(Node):
    """Give it one recording, and then `play` its cues."""

    def __init__(self) -> None:
        super().__init__('lfr_player')
        self._ticks = self.create_publisher(Clock, '/clock', 10)
        self._outlets: dict[str, Any] = {}

    def load_log(
        self, log: Log, fixed: dict[str, Position], frame_id: str
    ) -> Callable[[], Iterator[Cue]]:
        """Use `ranges`, `odom`, `anchor_fixes` and `anchor_poses`; fixed anchors once a second."""
        has_tags = next(item.tag for _, item in log if isinstance(item, Reading))
        if has_tags:
            self.get_logger().info('ranges name their tags: give the node config/tagged.yaml')
        ranges = self._outlet(TaggedRange if has_tags else Range, 'ranges')
        poses = self._outlet(TransformStamped, 'anchor_poses')
        fixes, wheels = self._outlet(NavSatFix, 'anchor_fixes'), self._outlet(Odometry, 'odom')

        def located(now: int, pose: Pose) -> Cue:
            if pose.frame == GEODETIC:
                return now, fixes, fix_message(now, pose.anchor, pose.position)
            return now, poses, pose_message(now, pose.anchor, pose.position, frame_id)

        def cues() -> Iterator[Cue]:
            due = None
            for now, item in log:
                if fixed and (due is None or now >= due):
                    sent = max(now - SECOND // 5, 0) if due is None else now  # before any range
                    due = now + SECOND
                    for name, position in fixed.items():
                        yield located(sent, Pose(name, position, sent, frame_id))
                if isinstance(item, Pose):
                    yield located(now, item)
                elif isinstance(item, Reading):
                    yield now, ranges, range_message(now, item.anchor, item.range, item.tag)
                else:
                    yield now, wheels, odometry_message(now, item.position, item.yaw)

        if not 0 <= log.span()[0] <= log.span()[1] < 2**31 * SECOND:
            raise InputError('ROS cannot hold these times: they must be from 0 to 2^31 seconds')
        return cues

    def load_bag(self, bag: Bag, warn: Callable[[str], object]) -> Callable[[], Iterator[Cue]]:
        """Every topic whose type is installed. Fields are matched by name, across distributions."""
        for topic, connection in bag.topics.items():
            kind = message_class(connection.msgtype)
            if not kind:
                warn(f'skipping {topic}: {connection.msgtype} is not installed')
            elif kind is not Clock:
                self._outlet(kind, topic, is_latched=bag.is_latched(topic))
        if not self._outlets:
            raise InputError(f'nothing in {bag.path} can be published; it holds {bag.contents}')

        def cues() -> Iterator[Cue]:
            for now, connection, data in bag.records(self._outlets):
                publisher, message = self._outlets[connection.topic], None
                if publisher.get_subscription_count() or bag.is_latched(connection.topic):
                    message = _converted(bag.decode(connection, data), publisher.msg_type)
                yield now, publisher, message

        return cues

    def wait_for_subscribers(self, seconds: float) -> bool:
        """Wait until somebody listens and discovery has settled. False if nobody does in time."""
        count, changed = 0, time.monotonic()
        while time.monotonic() - changed < (_SETTLE_SECONDS if count else seconds):
            time.sleep(0.05)
            latest = sum(each.get_subscription_count() for each in self._outlets.values())
            if latest > count:
                count, changed = latest, time.monotonic()
        return count > 0

    def play(self, cues: Iterable[Cue], rate: float) -> None:
        """Publish the cues and /clock, at `rate` times the recorded pace."""
        began, first, clock = time.monotonic(), None, 0

        def wait_until(moment: int) -> None:
            nonlocal began
            assert first is not None
            late = time.monotonic() - began - (moment - first) / SECOND / rate
            if late > _MOST_CATCHING_UP:  # a burst would overflow the queues of the nodes
                began += late
            time.sleep(max(-late, 0.0))

        for now, publisher, message in cues:
            if first is None:
                first, clock = now, now - _CLOCK_STEP
            while clock + _CLOCK_STEP <= now:
                clock += _CLOCK_STEP
                wait_until(clock)
                self._ticks.publish(Clock(clock=BUILD.header(clock, '').stamp))
            if message is not None:
                wait_until(now)
                publisher.publish(message)
        time.sleep(0.2)  # for the last messages to leave

    def _outlet(self, kind: Any, topic: str, *, is_latched: bool = False) -> Any:
        qos = latched(_DEPTH) if is_latched else _DEPTH
        self._outlets[topic] = self.create_publisher(kind, topic, qos)
        return self._outlets[topic]


def _converted(source: Any, kind: Any) -> Any:
    """A message of rosbags as one of rclpy."""
    message = kind()
    for name in kind.get_fields_and_field_types():
        if hasattr(source, name):
            setattr(message, name, _value(getattr(source, name), getattr(message, name)))
    return message


def _value(value: Any, blank: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.astype(blank.dtype) if isinstance(blank, np.ndarray) else value.tolist()
    if isinstance(value, list):
        return [_value(item, None) for item in value]
    if hasattr(value, '__msgtype__'):
        return _converted(value, message_class(value.__msgtype__))
    return bytes([value % 256]) if isinstance(blank, bytes) else value
