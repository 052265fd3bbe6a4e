"""How the robot has moved since each range, by its odometry, and how wrong that can be.

The user bounds the error of a displacement, and that of a turn, over any unbroken *stretch* of up
to `odometry.max_age`: each by a constant, plus a drift times the time, plus a share of the motion.
Whatever time the odometry does not cover, the speeds bound.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.motion.located import LocatedRanges
from lfr_localizer.tracking.motion.model import MotionModel
from lfr_localizer.tracking.motion.odometry_log import OdometryLog, Totals


class _Errors(NamedTuple):
    """Bounds on the odometry's errors from each range to the reference, (N,) each."""

    metres: Array
    radians: Array


@dataclass
class ByOdometry(MotionModel):
    """The *reference* is the log's nearest entry to the time of the region.

    The heading that is solved for is the robot's yaw at the reference.
    """

    settings: Settings
    log: OdometryLog

    def locate(self, ranges: LocatedRanges) -> None:
        """Use the odometry for each range for which it knows better than the speeds."""
        settings, log = self.settings, self.log
        ranges.heading_error = 0.0
        now = log.seconds(ranges.time)
        range_times = now - ranges.ages
        then, reference = log.surest(range_times, now)
        lag = now - reference.time
        if abs(lag) > settings.odometry.max_gap:
            return
        seconds_to_now = abs(lag) + reference.time_error

        unmatched = np.abs(range_times - then.time) + then.time_error + ranges.time_errors
        errors = self._errors(then, reference, unmatched)
        # A slip must be forgotten after `max_age`, even for the last range of a silent anchor.
        is_expired = ranges.ages > ranges.ages.min() + settings.odometry.max_age + 1e-6
        travel = np.where(is_expired, np.inf, errors.metres + settings.max_speed * seconds_to_now)
        turn_errors = np.where(is_expired, np.inf, errors.radians)

        seconds_to_reference = np.abs(ranges.ages - lag) + ranges.time_errors + reference.time_error
        turn_errors_by_rate = settings.turn_rate * seconds_to_reference
        uses_shift: Mask = travel < ranges.travel
        uses_turn: Mask = turn_errors < turn_errors_by_rate
        if ranges.is_for_guess:
            then, reference = log.likeliest(range_times, now)
            uses_shift = uses_turn = ~is_expired

        ranges.levers += np.where(uses_shift[:, None], _seen_from(reference, then), 0.0)
        ranges.travel = np.minimum(travel, ranges.travel)
        ranges.turns = np.where(uses_turn, reference.yaw - then.yaw, 0.0)
        ranges.turn_errors = np.minimum(turn_errors, turn_errors_by_rate)
        ranges.heading_error = settings.turn_rate * seconds_to_now
        ranges.follows_odometry = True

    def _errors(self, then: Totals, reference: Totals, unmatched_seconds: Array) -> _Errors:
        """Each range was measured within `unmatched_seconds` of its entry in `then`."""
        rule = self.settings.odometry
        speed, turn_rate = self.settings.max_speed, self.settings.turn_rate
        duration = np.abs(reference.time - then.time)
        path = np.abs(reference.path - then.path)
        turning = np.abs(reference.turning - then.turning)
        lost_steps = np.abs(reference.lost_steps - then.lost_steps)
        uncovered = np.abs(reference.lost_seconds - then.lost_seconds) + unmatched_seconds
        longest = duration + then.time_error + reference.time_error

        # Each stretch has the constant error anew. One ends at every lost step. And since it must
        # end at a message, it may fall short of `max_age` by a step.
        shortest_stretch = max(rule.max_age - self.log.longest_step, 1e-3)
        needed = np.where(duration <= rule.max_age, 1, np.ceil(duration / shortest_stretch))
        stretches = needed + lost_steps

        # The shares are of the motion that the odometry covers, so the rest is added after them.
        radians = stretches * (rule.yaw_error or 0.0) + rule.yaw_drift * longest
        radians += _share_of_true(rule.turn_share, turning, radians, turn_rate * longest)
        radians += turn_rate * uncovered

        metres = stretches * (rule.position_error or 0.0) + rule.position_drift * longest
        metres += _share_of_true(rule.path_share, path, metres, speed * longest)
        metres += speed * uncovered

        # A stretch's displacement is bounded in the robot's frame at its end. If that is not the
        # reference, the frame is itself off by the error in the turn. That swings the displacement
        # along a chord, of at most its length times that angle, and at most twice its length.
        last_stretch_starts = self.log.path_by(reference.time - rule.max_age)
        before_last_stretch = np.minimum(np.abs(last_stretch_starts - then.path), path)
        in_other_frames = np.where(duration > rule.max_age, before_last_stretch, 0.0)
        is_all_in_other_frames = (lost_steps > 0) | (then.time > reference.time)
        in_other_frames = np.where(is_all_in_other_frames, path, in_other_frames)
        metres += in_other_frames * np.minimum(radians, 2.0)
        return _Errors(metres, radians)


def _seen_from(reference: Totals, then: Totals) -> Array:
    """Where the robot was then, in its frame at the reference, (N, 3)."""
    cosine, sine = math.cos(reference.yaw), math.sin(reference.yaw)
    x, y, z = then.x - reference.x, then.y - reference.y, then.z - reference.z
    return np.column_stack([cosine * x + sine * y, cosine * y - sine * x, z])


def _share_of_true(share: float, reported: Array, other_errors: Array, most: Array) -> Array:
    """A share of the true path or turning, or of the reported one if that is more.

    The true one is at `most`. And true <= reported + other_errors + share * true.
    """
    true = np.minimum((reported + other_errors) / (1 - share), most) if share < 1 else most
    return np.asarray(share * np.maximum(true, reported))
