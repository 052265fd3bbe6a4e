"""Where each range was measured from, relative to the robot as it is now."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.tracking.odometer import Motion


@dataclass(frozen=True)
class Levers:
    """The tag was within `errors` of x + R(heading) `arms`."""

    arms: Array
    """(N, 3)"""
    errors: Array


def levers_of(mounts: Array, motion: Motion) -> Levers:
    """For tags at (N, 3) `mounts`: arm = R(-turn) mount - shift."""
    cosine, sine, (x, y, z) = np.cos(motion.turns), np.sin(motion.turns), mounts.T
    arms = np.column_stack([cosine * x + sine * y, cosine * y - sine * x, z]) - motion.shifts
    sway = 2 * np.hypot(x, y) * np.sin(np.minimum(motion.turn_errors, np.pi) / 2)
    return Levers(arms, motion.shift_errors + sway + 1e-9)
