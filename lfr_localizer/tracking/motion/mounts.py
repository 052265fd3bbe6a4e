"""A tag off the robot's origin swings round it as the robot turns."""

import numpy as np

from lfr_localizer.tracking.motion.protocol import Motion, Snapshot


class Mounted(Motion):
    def locate(self, ranges: Snapshot) -> None:
        """Each arm gains R(-turn) mount."""
        cosine, sine, (x, y, z) = np.cos(ranges.turns), np.sin(ranges.turns), ranges.mounts.T
        ranges.arms += np.column_stack([cosine * x + sine * y, cosine * y - sine * x, z])
        sway = 2 * np.hypot(x, y) * np.sin(np.minimum(ranges.turn_errors, np.pi) / 2)
        ranges.travel += sway + 1e-9
