"""Any target: it is no faster than `max_speed`, and turns no faster than `max_turn_rate`."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.motion.protocol import Motion, Snapshot


@dataclass
class BySpeed(Motion):
    settings: Settings

    def locate(self, ranges: Snapshot) -> None:
        settings, seconds = self.settings, np.abs(ranges.ages) + ranges.doubts
        ranges.travel = settings.max_speed * seconds
        if settings.tags or settings.odometry.topic:
            ranges.turn_errors, ranges.unseen_turn = settings.turn_rate * seconds, 0.0
