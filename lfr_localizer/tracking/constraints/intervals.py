"""Each error lies in its own interval. That holds of whatever ranges the other kinds leave."""

from lfr_localizer.core.constraints.intervals import IntervalBound
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.constraints.kind import Stated
from lfr_localizer.tracking.constraints.shells import shells_of, slant_ranges
from lfr_localizer.tracking.motion.located import LocatedRanges


def state(ranges: LocatedRanges, settings: Settings) -> Stated:
    shells = shells_of(slant_ranges(ranges, settings), ranges, settings)
    return Stated(IntervalBound(shells), rest=None)
