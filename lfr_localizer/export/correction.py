"""The transform from the map to the odometry's frame, which corrects its drift (REP 105)."""

import math
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND, Odometry, Position
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.tracker import Estimate

_JUMP = 2.0
"""A step is a jump if it is this many times what the speeds and the errors allow."""
_AT_ORIGIN = 0.01
"""Metres and radians within which odometry that was reset may first report."""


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
        if before and _is_jump(before, odometry, seconds, settings):
            self._jumped = received  # a solve that is under way has the old frame
            if self.odom_in_map:
                robot_in_map = self.odom_in_map @ _robot_in_odom(before)
                self.odom_in_map = robot_in_map @ _robot_in_odom(odometry).inverse()


def _robot_in_odom(odometry: Odometry) -> Placement:
    return Placement(odometry.position, odometry.yaw)


def _is_jump(before: Odometry, after: Odometry, seconds: float, settings: Settings) -> bool:
    """After a pause any step is possible, and only a return to the origin shows a reset."""
    was_at_origin, is_at_origin = (
        math.hypot(*each.position[:2], each.yaw) < _AT_ORIGIN for each in (before, after)
    )
    rule, rate = settings.odometry, settings.max_turn_rate or 0.0
    if before.stamp and after.stamp:  # messages can arrive in a bunch
        seconds = max(seconds, abs(after.stamp - before.stamp) / SECOND)
    path = math.dist(before.position[: settings.dimension], after.position[: settings.dimension])
    turn = abs(math.remainder(after.yaw - before.yaw, math.tau))
    return (
        after.frame != before.frame
        or (is_at_origin and not was_at_origin)
        or path > _JUMP * (settings.max_speed * seconds + (rule.position_error or 0.0))
        or turn > _JUMP * (rate * seconds + (rule.yaw_error or 0.0))
    )
