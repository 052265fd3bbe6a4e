"""The transform from the map to the odometry's frame, which corrects its drift (REP 105)."""

import math
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND, Odometry, Position
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.estimate import TargetEstimate
from lfr_localizer.tracking.motion.jumps import is_jump


class YawTransform(NamedTuple):
    """The pose of one level frame in another. `a_in_b @ c_in_a` is `c_in_b`."""

    position: Position
    yaw: float

    def __matmul__(self, inner: 'YawTransform') -> 'YawTransform':
        (x, y, z), (dx, dy, dz) = self.position, inner.position
        cosine, sine = math.cos(self.yaw), math.sin(self.yaw)
        position = x + cosine * dx - sine * dy, y + sine * dx + cosine * dy, z + dz
        return YawTransform(position, math.remainder(self.yaw + inner.yaw, math.tau))

    def inverse(self) -> 'YawTransform':
        x, y, z = self.position
        return YawTransform((0.0, 0.0, 0.0), -self.yaw) @ YawTransform((-x, -y, -z), 0.0)


class Correction:
    """Puts the robot, as odometry has it, on the best guess. Times are nanoseconds."""

    def __init__(self) -> None:
        self.odom_in_map: YawTransform | None = None
        """None until the heading has once been known well enough."""
        self.odometry: Odometry | None = None
        """The newest that was usable."""
        self._received_at = 0
        self._jumped_at = 0

    def adopt(self, estimate: TargetEstimate) -> None:
        """Update the transform from an estimate, unless that lacks a pose or predates a jump."""
        guess, heading, odometry = estimate.guess, estimate.heading, estimate.odometry
        if guess is None or heading is None or odometry is None:
            return
        if estimate.time <= self._jumped_at:  # it was solved in the odometry's old frame
            return
        yaw = heading.guess
        is_vague = heading.span > estimate.settings.tf.max_heading_span
        if is_vague:
            if self.odom_in_map is None:
                return
            # One tag loses the heading as the robot stands still, but odometry remembers it.
            remembered_yaw = self.odom_in_map.yaw + odometry.yaw
            if heading.holds(remembered_yaw):
                yaw = remembered_yaw
        x, y = guess[:2].tolist()
        z = float(guess[2]) if len(guess) == 3 else odometry.position[2]  # in 2D, a shared floor
        robot_in_map = YawTransform((x, y, z), yaw)
        self.odom_in_map = robot_in_map @ _robot_in_odom(odometry).inverse()

    def follow(self, odometry: Odometry, received: int, settings: Settings) -> None:
        """Take new odometry. If it has jumped or been reset, the robot keeps its map pose."""
        is_usable = math.hypot(*odometry.position, odometry.yaw) <= MAX_METRES  # false for NaN
        if not is_usable:
            return
        previous, seconds = self.odometry, (received - self._received_at) / SECOND
        self.odometry, self._received_at = odometry, received
        if previous is None:
            return
        # Take the longest that the step can have lasted, because messages can arrive in a bunch.
        if previous.stamp and odometry.stamp:
            seconds = max(seconds, abs(odometry.stamp - previous.stamp) / SECOND)
        else:
            seconds += settings.input.max_latency
        if is_jump(previous, odometry, seconds, settings):
            self._jumped_at = received
            if self.odom_in_map:
                robot_in_map = self.odom_in_map @ _robot_in_odom(previous)
                self.odom_in_map = robot_in_map @ _robot_in_odom(odometry).inverse()


def _robot_in_odom(odometry: Odometry) -> YawTransform:
    return YawTransform(odometry.position, odometry.yaw)
