"""A well-tuned extended Kalman filter, from FilterPy, to stand beside our regions.

It has every advantage that we can give it: our calibration of the ranges, a start at the truth,
Huber's weights against spikes, and its noise tuned on the first run.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter
from scipy.stats import chi2

from lfr_localizer.core.arrays import Array

_HUBER, _GATE = 1.5, 10.0
_MARGIN = 1.15
_NOMINAL = chi2.ppf(0.999, 2)


@dataclass(frozen=True)
class Run:
    """Corrected ranges in order of time, with the truth at each."""

    seconds: Array
    ranges: Array
    anchors: Array
    """(N, 3), with heights measured from the target's."""
    truth: Array
    """(N, 2)"""


@dataclass(frozen=True)
class Result:
    area: float
    """The median, once the ellipse is scaled to hold 99.9 % of the first run, times 1.15."""
    held: float
    nominal_held: float
    """The share that its own 99.9 % ellipse holds."""
    rmse: float


Track = tuple[Array, Array]
"""Errors, (N, 2), and their covariances, (N, 2, 2)."""


def steady_velocity(run: Run, range_sigma: float, acceleration: float) -> Track:
    ekf = ExtendedKalmanFilter(dim_x=4, dim_z=1)
    ekf.x, ekf.P = np.append(run.truth[0], [0.0, 0.0]), np.diag([0.01, 0.01, 1.0, 1.0])

    def predict(_: int, dt: float) -> None:
        ekf.F = np.eye(4) + dt * np.eye(4, k=2)
        spread = acceleration**2 * np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
        ekf.Q = np.kron(spread, np.eye(2))
        ekf.predict()

    return follow(ekf, predict, run, range_sigma)


def with_odometry(odometry: Array, run: Run, range_sigma: float, slip: float) -> Track:
    """`odometry` has rows of time, x, y and yaw. The state's angle turns its frame to the map's."""
    path = np.column_stack([np.interp(run.seconds, odometry[:, 0], a) for a in odometry.T[1:3]])
    steps = np.diff(path, axis=0, prepend=path[:1]) @ [1, 1j]
    ahead = np.searchsorted(np.abs(steps).cumsum(), 1.0)  # it starts at the true heading too
    angle = np.angle((run.truth[ahead] - run.truth[0]) @ [1, 1j] / steps[: ahead + 1].sum())
    ekf = ExtendedKalmanFilter(dim_x=3, dim_z=1)
    ekf.x, ekf.P = np.append(run.truth[0], angle), np.diag([0.01, 0.01, 0.01])

    def predict(row: int, dt: float) -> None:
        step = steps[row] * np.exp(1j * ekf.x[2])
        jacobian = np.array([[1, 0, -step.imag], [0, 1, step.real], [0, 0, 1]])
        ekf.x = ekf.x + np.array([step.real, step.imag, 0])
        ekf.P = jacobian @ ekf.P @ jacobian.T + (slip / 10) ** 2 * (abs(step) + 0.1 * dt) * np.eye(
            3
        )

    return follow(ekf, predict, run, range_sigma)


def follow(
    ekf: ExtendedKalmanFilter, predict: Callable[[int, float], None], run: Run, range_sigma: float
) -> Track:
    """The state starts with x and y."""
    errors, covariances = [], []
    for row, dt in enumerate(np.diff(run.seconds, prepend=run.seconds[0])):
        predict(row, dt)
        offset = np.append(ekf.x[:2], 0.0) - run.anchors[row]
        distance, slope = np.linalg.norm(offset), np.zeros((1, ekf.dim_x))
        slope[0, :2] = offset[:2] / distance
        spread = np.sqrt((slope @ ekf.P @ slope.T).item() + range_sigma**2)
        surprise = abs(run.ranges[row] - distance) / spread
        variance = range_sigma**2 * max(surprise / _HUBER, 1.0) ** (1 if surprise < _GATE else 3)
        ekf.update(
            run.ranges[row : row + 1], lambda _, h=slope: h, lambda _, d=distance: d, variance
        )
        errors.append(ekf.x[:2] - run.truth[row])
        covariances.append(ekf.P[:2, :2].copy())
    return np.array(errors), np.array(covariances)


def compare(first: Run, second: Run, track: Callable[[Run, float, float], Track]) -> Result:
    """Tune the two noises for the least RMSE on the first run, and score the second."""
    grid = itertools.product([0.03, 0.06, 0.12, 0.25, 1.0], [0.02, 0.05, 0.12, 0.3, 0.8, 2.0])
    tracks = {noises: track(first, *noises) for noises in grid}
    best = min(tracks, key=lambda noises: _rmse(tracks[noises]))
    level = _MARGIN**2 * np.percentile(_levels(tracks[best]), 99.9)
    unseen = track(second, *best)
    area = np.median(np.pi * level * np.sqrt(np.linalg.det(unseen[1])))
    held, nominal = (np.mean(_levels(unseen) <= each) for each in (level, _NOMINAL))
    return Result(area, held, nominal, _rmse(unseen))


def _levels(track: Track) -> Array:
    errors, covariances = track
    return np.einsum('ni,nij,nj->n', errors, np.linalg.inv(covariances), errors)


def _rmse(track: Track) -> float:
    return float(np.sqrt((track[0] ** 2).sum(axis=1).mean()))
