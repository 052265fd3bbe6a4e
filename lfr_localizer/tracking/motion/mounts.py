"""A tag off the robot's origin swings round it as the robot turns."""

import numpy as np

from lfr_localizer.core.arrays import lengths, turned
from lfr_localizer.tracking.motion.located import LocatedRanges
from lfr_localizer.tracking.motion.model import MotionModel

_ROUNDING = 1e-9
"""Metres, for turning a mount."""


class Mounted(MotionModel):
    def locate(self, ranges: LocatedRanges) -> None:
        # The robot has turned since, so in its present frame the tag was turned back by as much.
        ranges.levers += turned(ranges.mounts, -ranges.turns)
        # An error in that turn moves the tag along a chord, which is longest at half a turn.
        radii = lengths(ranges.mounts[:, :2])
        chords = 2 * radii * np.sin(np.minimum(ranges.turn_errors, np.pi) / 2)
        ranges.travel += chords + _ROUNDING
