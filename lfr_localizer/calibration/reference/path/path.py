"""The unknowns of a fit with no ground truth: a path, the odometry's biases and the corrections."""

from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.calibration.reference.path.spline import Spline
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array

X, Y, Z, YAW = range(4)
BIASES = 3
"""How many unknowns the odometry has: its errors per metre, per radian and per second."""


@dataclass(frozen=True)
class SplinePath:
    """As one vector, the unknowns are the `coefficients`, knot by knot, and then the `state`."""

    spline: Spline
    coefficients: Array
    """Of x, y, z and the yaw, (K, 4)."""
    state: Array
    """The odometry's biases, and then the `Terms`."""
    turns: tuple[Array, Array]
    """Times, and what the odometry adds to the yaw at each. The spline has only the rest."""

    def poses(self, seconds: Array) -> Array:
        """Return x, y, z and the yaw at N times, (N, 4)."""
        poses = self.spline.at(self.coefficients, seconds)
        poses[:, YAW] += np.interp(seconds, *self.turns)
        return poses

    def as_truth_of(self, samples: Samples, delay: float = 0.0) -> Samples:
        """Return the samples with this path, `delay` seconds earlier, as their ground truth."""
        poses = self.poses(samples.seconds - delay)
        return replace(samples, targets=poses[:, :YAW], yaws=poses[:, YAW])
