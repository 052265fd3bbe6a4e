"""`range_scale_error`: the ranges keep their intervals under one scale, which is unknown."""

from lfr_localizer.core.constraints.scaled import ScaledBound
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.constraints.kind import Stated
from lfr_localizer.tracking.constraints.shells import shells_of, slant_ranges
from lfr_localizer.tracking.motion.located import LocatedRanges


def state(ranges: LocatedRanges, settings: Settings) -> Stated:
    if not settings.range_scale_error:
        return Stated(None, ranges)
    least_scale, most_scale = settings.scale_limits
    slant = slant_ranges(ranges, settings)
    at_any_scale = slant._replace(near=slant.near / most_scale, far=slant.far / least_scale)
    # Travel changes a distance by at most its length, and a range by the scale times that.
    travel_slack = most_scale * slant.travel
    bound = ScaledBound(
        shells=shells_of(at_any_scale, ranges, settings),
        near=slant.near - travel_slack,
        far=slant.far + travel_slack,
        least_rise=slant.least_rise,
        most_rise=slant.most_rise,
    )
    return Stated(bound, rest=None)
