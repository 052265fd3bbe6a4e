"""A guess at the path and the corrections, and the evidence that pulls on it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lfr_localizer.calibration.corrections.site import weights_of
from lfr_localizer.calibration.corrections.terms import DELAY, SCALE, Terms
from lfr_localizer.calibration.reference.path.spline import Spline
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, turned

X, Y, Z, YAW = range(4)
WHEELS = 3
"""How many unknowns the odometry has: its errors per metre, per radian and per second."""
_INSTANT = 0.01


class Evidence(NamedTuple):
    """Residuals, and how fast the coefficients and the state remove them."""

    residuals: Array
    weights: Array
    by_path: sparse.spmatrix
    by_state: sparse.spmatrix | None = None


@dataclass(frozen=True)
class SplinePath:
    spline: Spline
    coefficients: Array
    """Of x, y, z and the yaw, (K, 4)."""
    state: Array
    """The odometry's unknowns, and then the `Terms`."""
    turns: tuple[Array, Array]
    """Times, and what the odometry adds to the yaw at each. The spline has only the rest."""

    def poses(self, seconds: Array) -> Array:
        poses = self.spline.at(self.coefficients, seconds)
        poses[:, YAW] += np.interp(seconds, *self.turns)
        return poses

    def followed(self, samples: Samples, delay: float = 0.0) -> Samples:
        """With this path as their truth."""
        poses = self.poses(samples.seconds - delay)
        return replace(samples, targets=poses[:, :YAW], yaws=poses[:, YAW])


def from_ranges(path: SplinePath, samples: Samples, terms: Terms, cells: Indices) -> Evidence:
    state = path.state[WHEELS:]
    now, later = (path.followed(samples, state[DELAY] - ahead) for ahead in (0, _INSTANT))
    arms = turned(now.mounts, now.yaws)
    outward = (now.targets + arms - now.places) / (now.distances[:, None] + 1e-9)
    swing = arms[:, X] * outward[:, Y] - arms[:, Y] * outward[:, X]
    gradients = state[SCALE] * np.column_stack([outward, swing])
    errors = terms.errors(state, samples, now.distances)
    slopes = terms.slopes(now.anchor, now.distances, (later.distances - now.distances) / _INSTANT)
    return Evidence(
        errors,
        weights_of(errors, cells, np.ones(len(samples), dtype=bool), len(samples.names)),
        path.spline.slopes(samples.seconds - state[DELAY], gradients),
        sparse.hstack([sparse.csr_matrix((len(samples), WHEELS)), slopes]),
    )


def from_inertia(path: SplinePath, order: int, usual: Array) -> Evidence:
    """The differences of this order between coefficients are about `usual`, (4,), or a few wild."""
    count = len(path.coefficients)
    stencil = np.diff(np.eye(order + 1), order, axis=0)[0]
    differences = sparse.diags(stencil, range(order + 1), (count - order, count))
    residuals = -differences @ path.coefficients
    weights = 1 / (usual**2 + residuals**2 / 9)
    return Evidence(residuals.ravel(), weights.ravel(), sparse.kron(differences, sparse.eye(4)))


def from_heights(path: SplinePath, low: float, high: float) -> Evidence:
    """`workspace.z` holds the target, which tells it from its mirror image."""
    heights = path.coefficients[:, Z]
    residuals = heights.clip(low, high) - heights
    picks = sparse.kron(sparse.eye(len(heights)), np.eye(1, 4, Z))
    return Evidence(residuals, (residuals != 0) / (0.05 + (high - low) / 10) ** 2, picks)
