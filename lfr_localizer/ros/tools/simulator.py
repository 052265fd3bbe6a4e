"""Move a target, and publish noisy ranges, the anchors' poses and the truth."""

import math
import random

from geometry_msgs.msg import Point, PoseStamped, TransformStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from sensor_msgs.msg import Range

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.ros.support import BUILD, latched
from lfr_localizer.ros.tools.standard import pose_message, range_message
from lfr_localizer.scenarios import SCENARIOS

_FRAME = 'map'
_TICK = 1 / 40


class Simulator(Node):
    """The story begins once something listens to `ranges`."""

    def __init__(self) -> None:
        super().__init__('lfr_simulator')
        name = self._parameter('scenario', 'hall', f'One of {", ".join(SCENARIOS)}.')
        if name not in SCENARIOS:
            raise InputError(f'parameter scenario must be one of {", ".join(SCENARIOS)}')
        self._scenario = SCENARIOS[name]
        self._random = random.Random(self._parameter('seed', 0, 'Seeds the errors.'))
        self._ranges = self.create_publisher(Range, 'ranges', 10)
        self._poses = self.create_publisher(TransformStamped, 'anchor_poses', 10)
        self._truth = self.create_publisher(PoseStamped, 'truth', latched(200))
        self._start: int | None = None
        self._ticks = 0
        self.create_timer(_TICK, self._step)

    def _parameter(self, name: str, default: str | int, text: str) -> str:
        about = ParameterDescriptor(description=text, read_only=True, dynamic_typing=True)
        return str(self.declare_parameter(name, default, about).value)

    def _step(self) -> None:
        now, scenario = self.get_clock().now().nanoseconds, self._scenario
        if self._start is None:
            if not (self._ranges.get_subscription_count() and self._poses.get_subscription_count()):
                return
            self._start = now
        seconds = (now - self._start) / SECOND
        target, anchors = scenario.target(seconds), scenario.anchors(seconds)
        truth = PoseStamped(header=BUILD.header(now, _FRAME))
        truth.pose.position = Point(x=target[0], y=target[1], z=target[2])
        self._truth.publish(truth)

        self._ticks += 1
        turn, early = divmod(self._ticks, round(1 / (scenario.rate * _TICK)))
        names = list(anchors)
        upcoming, name = names[(turn + 1) % len(names)], names[turn % len(names)]
        self._poses.publish(pose_message(now, upcoming, anchors[upcoming], _FRAME))
        if not early and self._ticks > 1:
            distance = math.dist(target, anchors[name]) + self._random.uniform(*scenario.errors)
            self._ranges.publish(range_message(now, name, distance))
