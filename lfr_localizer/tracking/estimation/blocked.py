"""Which links look blocked. This is for diagnostics, and has no effect on a region."""

import numpy as np

from lfr_localizer.core.arrays import Array, lengths, turned
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.measurement import Link
from lfr_localizer.tracking.motion.located import LocatedRanges

_CLEARLY = 2.0
"""A link looks blocked if its error is past its `noise.max`, or so many times past the cap or
the likelihood's usual limit."""


def blocked_links(
    ranges: LocatedRanges, position: Array, yaw: float, settings: Settings
) -> tuple[Link, ...]:
    """Those whose latest ranges read far too long for a guess at the pose, if that is allowed."""
    if not settings.allows_blocked_links:
        return ()
    if settings.dimension == 2:
        position = np.append(position, sum(settings.target_heights) / 2)
    distances = lengths(position + turned(ranges.levers, np.array(yaw)) - ranges.anchors)
    least_errors = ranges.measured - ranges.travel - distances
    longest_allowed = ranges.measured - ranges.near
    share = min(_CLEARLY * (settings.noise.cap or 1.0), 1.0)
    if settings.likelihood.is_set:
        share = _CLEARLY
    is_blocked = (least_errors > share * longest_allowed) & ~ranges.is_carried
    return tuple(sorted({ranges.measurements[row].link for row in np.flatnonzero(is_blocked)}))
