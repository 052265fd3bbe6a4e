"""The one rule for whether a step of odometry is motion."""

import math

from lfr_localizer.decoding.readings import Odometry
from lfr_localizer.settings.model import Settings

_STAMP_JITTER = 0.02
"""Seconds by which uneven stamps may shorten a step."""
_AT_ORIGIN = 0.01
"""Metres and radians within which odometry that was restarted may first report."""


def is_jump(before: Odometry, after: Odometry, seconds: float, settings: Settings) -> bool:
    """Whether something other than motion explains the step between two poses."""
    rule, dimension = settings.odometry, settings.dimension
    changed_frame = (after.frame, after.body) != (before.frame, before.body)

    # A driver that restarts reports exactly the origin; or nearly so, if it has been away a while.
    origin_radius = _AT_ORIGIN if seconds > rule.max_gap else 0.0
    was_at_origin = math.hypot(*before.position[:dimension], before.yaw) <= origin_radius
    is_at_origin = math.hypot(*after.position[:dimension], after.yaw) <= origin_radius
    was_restarted = is_at_origin and not was_at_origin

    # The most that odometry can report of the fastest motion, with all its stated errors.
    longest = seconds + _STAMP_JITTER
    most_path = (rule.position_error or 0.0) + (settings.max_speed + rule.position_drift) * longest
    most_turn = (rule.yaw_error or 0.0) + (settings.turn_rate + rule.yaw_drift) * longest
    path = math.dist(before.position[:dimension], after.position[:dimension])
    turn = abs(math.remainder(after.yaw - before.yaw, math.tau))
    moved_too_far = (1 - rule.path_share) * path > most_path
    turned_too_far = (1 - rule.turn_share) * turn > most_turn

    return changed_frame or was_restarted or moved_too_far or turned_too_far
