"""What odometry says of a path. It is trusted loosely, so that the ranges can show its errors."""

import numpy as np
from scipy import sparse

from lfr_localizer.calibration.bounds.odometry import Wheels
from lfr_localizer.calibration.reference.path.path import WHEELS, YAW, Evidence, SplinePath, X, Y
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, turned

USUAL_BIASES = np.array([0.03, 0.2, 0.01])
"""Of the wheels' three unknowns: shares of the path and of the turning, and radians a second."""
_SLIP, _CREEP = 0.03, 0.003
"""The error of a step grows with the root of its metres or radians, and of its seconds."""


class OdometrySteps:
    """The odometry between each knot and the next, where it is unbroken."""

    def __init__(self, samples: Samples, wheels: Wheels, times: Array) -> None:
        rows = np.unique(np.searchsorted(samples.seconds, times).clip(max=len(samples) - 1))
        whole = wheels.is_unbroken(rows[:-1], rows[1:])
        first, last = rows[:-1][whole], rows[1:][whole]
        self._times = samples.seconds[first], samples.seconds[last]
        self._moves = turned(wheels.positions[last] - wheels.positions[first], -wheels.yaws[first])
        self._turns = wheels.yaws[last] - wheels.yaws[first]
        seconds = self._times[1] - self._times[0]
        path, turning = (sums[last] - sums[first] for sums in (wheels.path, wheels.turning))
        self._variances = _SLIP**2 * (path + turning / 4) + _CREEP**2 * seconds
        self._yaw_variances = _SLIP**2 * (turning + path / 2) + _CREEP**2 * seconds

    def evidence(self, path: SplinePath) -> list[Evidence]:
        """For x, y and the yaw."""
        before, after = map(path.poses, self._times)
        moves, seconds = turned(self._moves, before[:, YAW]), self._times[1] - self._times[0]
        found = []
        for axis in (X, Y, YAW):
            own, biases = np.zeros((2, len(moves), 4))
            own[:, axis], earlier = 1.0, np.eye(1, 4, axis).repeat(len(moves), axis=0)
            if axis == YAW:
                told, variances = self._turns, self._yaw_variances
                biases[:, 1], biases[:, 2] = told, seconds
            else:
                told, variances = moves[:, axis], self._variances
                biases[:, 0], earlier[:, YAW] = told, moves[:, X] if axis == Y else -moves[:, Y]
            by_state = sparse.csr_matrix(-biases[:, :WHEELS])
            by_state.resize(len(moves), len(path.state))
            residuals = told - by_state @ path.state - (after - before)[:, axis]
            by_path = path.spline.slopes(self._times[1], own)
            by_path -= path.spline.slopes(self._times[0], earlier)
            found.append(Evidence(residuals, 1 / (variances + residuals**2 / 9), by_path, by_state))
        return found
