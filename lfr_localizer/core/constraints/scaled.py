"""Each error lies in its own interval, and all the ranges share one unknown scale."""

from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import ROUNDING, Array
from lfr_localizer.core.constraint import COARSE, Work
from lfr_localizer.core.constraints.intervals import IntervalBound

_EFFORT_PER_RANGE = 12
"""Each cell takes a linear program."""


@dataclass(frozen=True)
class ScaledBound(IntervalBound):
    """near <= scale hypot(distance, rise) <= far for each range, with one scale of the workspace's.

    The shells must hold for every such scale. A range that breaks either condition is violated.
    """

    near: Array
    far: Array
    least_rise: Array
    """How far the anchor is above or below a target that is located in the plane, (M,)."""
    most_rise: Array

    def compile(self) -> _kernel.Constraint:
        return _kernel.constraint(
            'scaled',
            scaled_near=self.near,
            scaled_far=self.far,
            least_rise=self.least_rise,
            most_rise=self.most_rise,
            **self.shells.kernel_fields(),
        )

    def around(self, origin: Array) -> 'ScaledBound':
        pad = self.shells.rounding()
        magnitudes = np.abs(self.near) + np.abs(self.far) + self.least_rise + self.most_rise
        scaled_pad = 2 * (pad + ROUNDING * magnitudes)  # no scale is as large as 2
        return replace(
            self,
            shells=self.shells.around(origin, pad),
            near=self.near - scaled_pad,
            far=self.far + scaled_pad,
        )

    def outline(self, lower: Array, upper: Array) -> None:
        """The shells alone are far too wide."""

    def work(self, dimension: int) -> Work:
        return COARSE[dimension]

    def effort(self) -> float:
        return _EFFORT_PER_RANGE * len(self.shells)
