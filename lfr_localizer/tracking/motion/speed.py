"""Any target is no faster than `max_speed`, and turns no faster than `max_turn_rate`."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.motion.located import LocatedRanges
from lfr_localizer.tracking.motion.model import MotionModel


@dataclass
class BySpeed(MotionModel):
    settings: Settings

    def locate(self, ranges: LocatedRanges) -> None:
        settings = self.settings
        longest_seconds = np.abs(ranges.ages) + ranges.time_errors
        ranges.travel = settings.max_speed * longest_seconds
        ranges.turn_errors = settings.turn_rate * longest_seconds
        if settings.tags or settings.odometry.topic:
            ranges.heading_error = 0.0
