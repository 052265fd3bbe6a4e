"""What a path is fitted to: ranges, odometry, smoothness and the limits of its height."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from lfr_localizer.calibration.corrections.site import weights_of
from lfr_localizer.calibration.corrections.terms import DELAY, SCALE, Terms
from lfr_localizer.calibration.motion.wheels import Wheels
from lfr_localizer.calibration.reference.path.path import BIASES, YAW, SplinePath, X, Y, Z
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, lengths, turned

_INSTANT = 0.01
"""Seconds over which the rate of a distance is taken."""
_SLIP, _CREEP = 0.03, 0.003
"""The error of a step grows with the root of its metres or radians, and of its seconds."""


class Residuals(NamedTuple):
    """N measurements minus what a path predicts, and the Jacobians of those predictions."""

    values: Array
    weights: Array
    by_coefficients: sparse.spmatrix
    """(N, 4 K)"""
    by_state: sparse.spmatrix | None = None
    """None if they do not depend on it."""


def range_residuals(path: SplinePath, samples: Samples, terms: Terms, cells: Indices) -> Residuals:
    """Return one for each range. `cells` labels those that share a link and a place."""
    state = path.state[BIASES:]
    now = path.as_truth_of(samples, state[DELAY])
    later = path.as_truth_of(samples, state[DELAY] - _INSTANT)
    rates = (later.distances - now.distances) / _INSTANT
    lever_arms = turned(now.mounts, now.yaws)
    links = terms.shifted_links(state, now.anchor, now.links)
    by_position = links / (lengths(links)[:, None] + 1e-9)
    by_yaw = lever_arms[:, X] * by_position[:, Y] - lever_arms[:, Y] * by_position[:, X]
    by_pose = state[SCALE] * np.column_stack([by_position, by_yaw])
    by_biases = sparse.csr_matrix((len(samples), BIASES))
    residuals = terms.residuals(state, now)
    return Residuals(
        residuals,
        weights_of(residuals, cells, len(samples.names)),
        path.spline.jacobian(samples.seconds - state[DELAY], by_pose),
        sparse.hstack([by_biases, terms.jacobian(state, now, rates)]),
    )


def smoothness_residuals(path: SplinePath, order: int, deviations: Array) -> Residuals:
    """Return the differences of this order between coefficients, which are expected to be 0.

    `deviations` are their usual sizes in x, y, z and the yaw. A few may be far larger.
    """
    count = len(path.coefficients)
    stencil = np.diff(np.eye(order + 1), order, axis=0)[0]
    differences = sparse.diags(stencil, range(order + 1), (count - order, count))
    residuals = -differences @ path.coefficients
    weights = _robust_weights(residuals, deviations**2)
    return Residuals(residuals.ravel(), weights.ravel(), sparse.kron(differences, sparse.eye(4)))


def height_residuals(path: SplinePath, low: float, high: float) -> Residuals:
    """Return how far each knot is outside `workspace.z`. It tells a path from its mirror image."""
    heights = path.coefficients[:, Z]
    residuals = heights.clip(low, high) - heights
    weights = np.where(residuals == 0, 0.0, 1 / (0.05 + (high - low) / 10) ** 2)
    return Residuals(residuals, weights, sparse.kron(sparse.eye(len(heights)), np.eye(1, 4, Z)))


class OdometrySteps:
    """The odometry between each knot and the next, where it is unbroken.

    It is trusted loosely, so that the ranges can show its errors.
    """

    def __init__(self, samples: Samples, wheels: Wheels, times: Array) -> None:
        rows = np.unique(np.searchsorted(samples.seconds, times).clip(max=len(samples) - 1))
        is_unbroken = wheels.is_unbroken(rows[:-1], rows[1:])
        first, last = rows[:-1][is_unbroken], rows[1:][is_unbroken]
        self._starts, self._ends = samples.seconds[first], samples.seconds[last]
        self._moves = turned(wheels.positions[last] - wheels.positions[first], -wheels.yaws[first])
        self._turns = wheels.yaws[last] - wheels.yaws[first]
        metres = wheels.path[last] - wheels.path[first]
        radians = wheels.turning[last] - wheels.turning[first]
        creep = _CREEP**2 * (self._ends - self._starts)
        self._position_variances = _SLIP**2 * (metres + radians / 4) + creep
        self._yaw_variances = _SLIP**2 * (radians + metres / 2) + creep

    def residuals(self, path: SplinePath) -> list[Residuals]:
        """Return those of the steps in x, in y and in the yaw."""
        before, after = path.poses(self._starts), path.poses(self._ends)
        moves = turned(self._moves, before[:, YAW])
        found = []
        for axis in (X, Y, YAW):
            by_end = np.eye(1, 4, axis).repeat(len(moves), axis=0)
            by_start, by_biases = -by_end, np.zeros((len(moves), BIASES))
            if axis == YAW:
                measured, variances = self._turns, self._yaw_variances
                by_biases[:, 1], by_biases[:, 2] = -measured, self._starts - self._ends
            else:
                measured, variances = moves[:, axis], self._position_variances
                by_biases[:, 0] = -measured
                # The yaw at the start turns the measured move into the anchors' frame.
                by_start[:, YAW] = moves[:, Y] if axis == X else -moves[:, X]
            by_state = sparse.csr_matrix(by_biases)
            by_state.resize(len(moves), len(path.state))
            by_coefficients = path.spline.jacobian(self._ends, by_end)
            by_coefficients += path.spline.jacobian(self._starts, by_start)
            residuals = measured - by_state @ path.state - (after - before)[:, axis]
            weights = _robust_weights(residuals, variances)
            found.append(Residuals(residuals, weights, by_coefficients, by_state))
        return found


def _robust_weights(residuals: Array, variances: Array) -> Array:
    """Return those of Cauchy's loss, which are halved at three standard deviations."""
    return np.asarray(1 / (variances + residuals**2 / 9))
