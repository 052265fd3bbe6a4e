"""Move a target, and publish noisy ranges, the anchors' poses, odometry and the truth."""

import math
import random

from geometry_msgs.msg import Point, PoseStamped, TransformStamped
from lfr_localizer_msgs.msg import TaggedRange
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from sensor_msgs.msg import Range

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.ros.node.correction import YawTransform
from lfr_localizer.ros.support import BUILD, latched, pose_message
from lfr_localizer.ros.tools.standard import odometry_message, range_message
from lfr_localizer.scenarios import SCENARIOS

_FRAME = 'map'
_TICK = 1 / 40
_QUIET_TICKS = 10
"""Poses go first, and the earliest can be lost while discovery ends."""
_PATH_GAIN, _TURN_GAIN = 1.02, 1.01
"""How much the wheels overstate each step."""


class Simulator(Node):
    """The story begins once something listens to `ranges`."""

    def __init__(self) -> None:
        super().__init__('lfr_simulator')
        name = self._parameter('scenario', 'hall', f'One of {", ".join(SCENARIOS)}.')
        if name not in SCENARIOS:
            raise InputError(f'parameter scenario must be one of {", ".join(SCENARIOS)}')
        self._scenario = SCENARIOS[name]
        self._random = random.Random(self._parameter('seed', 0, 'Seeds the errors.'))
        robot = self._scenario.robot
        self._tags = list((robot.tags if robot else {'': (0.0, 0.0, 0.0)}).items())
        self._ranges = self.create_publisher(TaggedRange if robot else Range, 'ranges', 10)
        self._wheels = self.create_publisher(Odometry, 'odom', 10) if robot else None
        self._poses = self.create_publisher(TransformStamped, 'anchor_poses', 10)
        self._truth = self.create_publisher(PoseStamped, 'truth', latched(200))
        self._start: int | None = None
        self._ticks = 0
        self._body, self._odometry = self._body_at(0.0), YawTransform((0.0, 0.0, 0.0), 0.0)
        self.create_timer(_TICK, self._step)

    def _parameter(self, name: str, default: str | int, text: str) -> str:
        about = ParameterDescriptor(description=text, read_only=True, dynamic_typing=True)
        return str(self.declare_parameter(name, default, about).value)

    def _step(self) -> None:
        now, scenario = self.get_clock().now().nanoseconds, self._scenario
        if self._start is None:
            publishers = filter(None, [self._ranges, self._poses, self._wheels])
            if not all(each.get_subscription_count() for each in publishers):
                return
            self._start = now
        seconds = (now - self._start) / SECOND
        self._move(now, self._body_at(seconds))
        anchors = scenario.anchors(seconds)

        # Each slot of time has one range. The anchors take turns, and after each round the tags do.
        self._ticks += 1
        ticks_per_slot = round(1 / (scenario.rate * _TICK))
        slot, ticks_into_slot = divmod(self._ticks, ticks_per_slot)
        names = list(anchors)
        name, next_name = names[slot % len(names)], names[(slot + 1) % len(names)]
        self._poses.publish(pose_message(now, next_name, anchors[next_name], _FRAME))
        fault = scenario.fault(seconds, name)
        is_due = ticks_into_slot == 0 and self._ticks > _QUIET_TICKS
        if is_due and fault is not None:
            tag, mount = self._tags[slot // len(names) % len(self._tags)]
            tag_position = (self._body @ YawTransform(mount, 0.0)).position
            error = self._random.uniform(*scenario.errors) + fault
            distance = math.dist(tag_position, anchors[name]) + error
            self._ranges.publish(range_message(now, name, distance, tag))

    def _body_at(self, seconds: float) -> YawTransform:
        robot = self._scenario.robot
        return YawTransform(self._scenario.target(seconds), robot.yaw(seconds) if robot else 0.0)

    def _move(self, now: int, body: YawTransform) -> None:
        (dx, dy, _), turn = self._body.inverse() @ body
        (x, y, z), yaw = self._body = body
        truth = PoseStamped(header=BUILD.header(now, _FRAME))
        truth.pose.position, truth.pose.orientation = Point(x=x, y=y, z=z), BUILD.quaternion(yaw)
        self._truth.publish(truth)
        if self._wheels:
            self._odometry @= YawTransform(
                (_PATH_GAIN * dx, _PATH_GAIN * dy, 0.0), _TURN_GAIN * turn
            )
            self._wheels.publish(odometry_message(now, *self._odometry))
