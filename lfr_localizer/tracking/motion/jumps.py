"""The one rule for whether a step of odometry is motion."""

import math

from lfr_localizer.decoding.readings import Odometry
from lfr_localizer.settings.model import Settings

_JITTER = 0.02
"""Seconds by which uneven stamps may shorten a step."""
_AT_ORIGIN = 0.01
"""Metres and radians within which odometry that was restarted may first report."""


def is_jump(before: Odometry, after: Odometry, seconds: float, settings: Settings) -> bool:
    """Whether it changed its frame, returned to its origin, or outran the speeds and the errors."""
    rule, axes, longest = settings.odometry, settings.dimension, seconds + _JITTER
    path = math.dist(before.position[:axes], after.position[:axes])
    turn = abs(math.remainder(after.yaw - before.yaw, math.tau))
    reach = (rule.position_error or 0.0) + (settings.max_speed + rule.position_drift) * longest
    swing = (rule.yaw_error or 0.0) + (settings.turn_rate + rule.yaw_drift) * longest
    was, now = (math.hypot(*each.position[:axes], each.yaw) for each in (before, after))
    return (
        (after.frame, after.body) != (before.frame, before.body)
        or now <= _AT_ORIGIN * (seconds > rule.max_gap) < was
        or (1 - rule.path_share) * path > reach
        or (1 - rule.turn_share) * turn > swing
    )
