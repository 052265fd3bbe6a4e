"""The transform from the map to the odometry's frame, which corrects its drift (REP 105)."""

import math
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND, Odometry, Position
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.estimate import Estimate
from lfr_localizer.tracking.motion.jumps import is_jump


class Placement(NamedTuple):
    """One frame in another: turned about the vertical, and then moved."""

    position: Position
    yaw: float

    def __matmul__(self, inner: 'Placement') -> 'Placement':
        (x, y, z), (dx, dy, dz) = self.position, inner.position
        cosine, sine = math.cos(self.yaw), math.sin(self.yaw)
        position = x + cosine * dx - sine * dy, y + sine * dx + cosine * dy, z + dz
        return Placement(position, math.remainder(self.yaw + inner.yaw, math.tau))

    def inverse(self) -> 'Placement':
        x, y, z = self.position
        return Placement((0.0, 0.0, 0.0), -self.yaw) @ Placement((-x, -y, -z), 0.0)


class Correction:
    """Puts the robot, as odometry has it, on the best guess. Times are nanoseconds."""

    def __init__(self) -> None:
        self.odom_in_map: Placement | None = None
        """None until the heading has once been known well enough."""
        self.odometry: Odometry | None = None
        """The newest that was usable."""
        self._received = self._jumped = 0

    def adopt(self, estimate: Estimate) -> None:
        """An estimate that cannot improve it leaves it as it is, so odometry carries the robot."""
        guess, heading, odometry = estimate.guess, estimate.heading, estimate.odometry
        if guess is None or heading is None or odometry is None or estimate.time <= self._jumped:
            return
        yaw = heading.guess
        if heading.span > estimate.settings.tf.max_heading_span:
            if self.odom_in_map is None:
                return
            # One tag loses the heading as the robot stands still, but odometry remembers it.
            if heading.holds(remembered := self.odom_in_map.yaw + odometry.yaw):
                yaw = remembered
        x, y, z = (*guess.tolist(), odometry.position[2])[:3]  # in 2D, both frames share a floor
        self.odom_in_map = Placement((x, y, z), yaw) @ _robot_in_odom(odometry).inverse()

    def follow(self, odometry: Odometry, received: int, settings: Settings) -> None:
        """When odometry jumps or is reset, the robot keeps its place on the map."""
        if not math.hypot(*odometry.position, odometry.yaw) <= MAX_METRES:
            return
        before, seconds = self.odometry, (received - self._received) / SECOND
        self.odometry, self._received = odometry, received
        if before and before.stamp and odometry.stamp:  # messages can arrive in a bunch
            seconds = max(seconds, abs(odometry.stamp - before.stamp) / SECOND)
        else:
            seconds += settings.input.max_latency
        if before and is_jump(before, odometry, seconds, settings):
            self._jumped = received  # a solve that is under way has the old frame
            if self.odom_in_map:
                robot_in_map = self.odom_in_map @ _robot_in_odom(before)
                self.odom_in_map = robot_in_map @ _robot_in_odom(odometry).inverse()


def _robot_in_odom(odometry: Odometry) -> Placement:
    return Placement(odometry.position, odometry.yaw)
