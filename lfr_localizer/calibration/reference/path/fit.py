"""Fit the path, the scale and the offsets together, by Gauss-Newton steps with robust weights."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag
from scipy.sparse.linalg import splu
from tqdm import tqdm

from lfr_localizer.calibration.bounds.allowance import spare_share
from lfr_localizer.calibration.bounds.odometry import Wheels
from lfr_localizer.calibration.corrections.ranges import CLEARLY, MOST_DELAY
from lfr_localizer.calibration.corrections.site import Site, scatter_of
from lfr_localizer.calibration.corrections.terms import DELAY, OFFSETS, Terms
from lfr_localizer.calibration.reference.path import path as pulls
from lfr_localizer.calibration.reference.path.odometry import USUAL_BIASES, OdometrySteps
from lfr_localizer.calibration.reference.path.path import WHEELS, YAW, Evidence, SplinePath
from lfr_localizer.calibration.reference.path.spline import Spline
from lfr_localizer.calibration.reference.path.start import (
    rough_positions,
    rough_yaws,
    round_seconds,
)
from lfr_localizer.calibration.samples import Inferred, Samples
from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.settings.model import Settings

_LEAST_STEP = 0.25
_MOST_ITERATIONS, _SETTLED = 25, 2e-3
_USUAL_OFFSET, _USUAL_COMMON_OFFSET = 0.07, 0.3
"""The least standard deviations, in metres, of what is an anchor's own and what all share."""
_USUAL_TURN_RATE = 1.0


def fit_path(
    samples: Samples, given: Collection[str], stated: Settings
) -> tuple[SplinePath, Inferred]:
    """First for a point, which then shows how a robot faces. Only odometry can show a delay."""
    spline = Spline(samples.seconds, max(round_seconds(samples, stated.dimension), _LEAST_STEP))
    rough = np.pad(rough_positions(samples, spline.times, stated), [(0, 0), (0, 1)])
    speeds = lengths(np.diff(rough, axis=0)) / spline.step
    speed = float(np.percentile(speeds, 90)) if stated.max_speed is None else stated.max_speed
    point = _Fit(replace(samples, mounts=samples.mounts * [0, 0, 1]), given, stated, speed)
    state = np.append(np.zeros(WHEELS), point.terms.stated)
    path, inferred = point.refine(SplinePath(spline, rough, state, (np.zeros(1), np.zeros(1))))
    if not (samples.odometry or samples.mounts[:, :2].any()):
        return path, inferred

    robot, seen = _Fit(samples, given, stated, speed), path.followed(point.samples)
    if not samples.odometry:
        errors = point.terms.errors(inferred.state, seen, seen.distances)
        path.coefficients[:, YAW] = rough_yaws(
            replace(seen, mounts=samples.mounts), errors, spline.times
        )
        return robot.refine(path)
    wheels = Wheels(samples, speed, stated.dimension)
    skews = wheels.implied_yaws(seen) - wheels.turned
    path.coefficients[:, YAW] = np.interp(spline.times, samples.seconds, skews)
    robot.steps = OdometrySteps(samples, wheels, spline.times)
    path, inferred = robot.refine(replace(path, turns=(samples.seconds, wheels.turned)))
    if 'input.delay' not in given:
        delayed, found = robot.refine(path, with_delay=True)
        if found.state[DELAY] ** 2 > CLEARLY**2 * found.covariance[DELAY, DELAY]:
            return delayed, found
    return path, inferred


class _Fit:
    def __init__(
        self, samples: Samples, given: Collection[str], stated: Settings, speed: float
    ) -> None:
        self.samples, self.terms = samples, Terms(samples, given, stated)
        self._stated, self._speed = stated, speed + 1e-3
        self.steps: OdometrySteps | None = None

    def refine(self, path: SplinePath, *, with_delay: bool = False) -> tuple[SplinePath, Inferred]:
        samples, terms = self.samples, self.terms
        cells = Site(path.followed(samples)).cells()
        moves = np.tile([True, True, self._stated.dimension == 3, True], len(path.coefficients))
        free = np.concatenate([np.ones(WHEELS, dtype=bool), terms.open[:DELAY], [with_delay]])
        spare = spare_share(samples, self._stated.dimension)
        expected = np.append(np.zeros(WHEELS), terms.stated)
        for _ in tqdm(range(_MOST_ITERATIONS), desc='fitting the path', disable=None, leave=False):
            ranges = pulls.from_ranges(path, samples, terms, cells)
            ranges = ranges._replace(weights=spare * ranges.weights)
            scatter = scatter_of(ranges.residuals)
            # A crowd of ranges says little of the corrections, but each does place the path.
            worth = float(ranges.weights.mean()) * max(scatter, 0.01) ** 2
            others = [each._replace(weights=worth * each.weights) for each in self._others(path)]
            others += self.steps.evidence(path) if self.steps else []
            normal, pull = _normal_equations([ranges, *others], moves, len(free))

            # Eliminate the path, whose matrix is banded.
            own, cross = normal[: -len(free), : -len(free)], normal[: -len(free), -len(free) :]
            factors = splu(own + 1e-6 * worth * sparse.eye(own.shape[0], format='csc'), 'NATURAL')
            alone, coupled = factors.solve(pull[: -len(free)]), factors.solve(cross.toarray())
            prior = self._precision(path.state[WHEELS:], scatter, with_delay)
            information = normal[-len(free) :, -len(free) :].toarray() - cross.T @ coupled + prior
            pull = pull[-len(free) :] - cross.T @ alone + prior @ (expected - path.state)
            change, shift = np.zeros(len(free)), np.zeros(len(moves))
            change[free] = np.linalg.solve(information[np.ix_(free, free)], pull[free])
            shift[moves] = alone - coupled @ change
            shifts = self._trusted(shift.reshape(-1, 4), path)
            path = replace(path, coefficients=path.coefficients + shifts, state=path.state + change)
            if np.percentile(lengths(shifts), 95) < _SETTLED:
                break
        wheels, mixed = information[:WHEELS, :WHEELS], information[:WHEELS, WHEELS:]
        information = information[WHEELS:, WHEELS:] - mixed.T @ np.linalg.solve(wheels, mixed)
        return path, Inferred(terms.names, path.state[WHEELS:], terms.covariance(information))

    def _others(self, path: SplinePath) -> list[Evidence]:
        """A speed lasts about a second, and changes by as much as itself in that time."""
        step, heights = path.spline.step, self._stated.workspace.z
        rates = np.array([*[self._speed] * 3, self._stated.max_turn_rate or _USUAL_TURN_RATE])
        found = [
            pulls.from_inertia(path, 1, rates * max(step, step**0.5)),
            pulls.from_inertia(path, 2, rates * step * min(step**0.5, 1)),
        ]
        if heights and self._stated.dimension == 3:
            found.append(pulls.from_heights(path, *heights))
        return found

    def _precision(self, state: Array, scatter: float, with_delay: bool) -> Array:
        """Some offsets only move the path, so they need a prior: the others show how wide."""
        prior, shared = self.terms.precision(state), self.terms.of_anchors
        offsets = state[OFFSETS][shared]
        own = max(_USUAL_OFFSET, scatter, offsets.std())
        common = max(_USUAL_COMMON_OFFSET, 2 * scatter, abs(offsets.mean()))
        covariance = own**2 * np.eye(len(shared)) + common**2 * np.outer(shared, shared)
        prior[OFFSETS, OFFSETS] = np.linalg.inv(covariance)
        if with_delay:
            prior[DELAY, DELAY] = (MOST_DELAY / 2) ** -2
        return np.asarray(block_diag(np.diag(USUAL_BIASES**-2), prior))

    def _trusted(self, shifts: Array, path: SplinePath) -> Array:
        """Cut steps to where the distances and the yaw are nearly linear."""
        reach = float(np.median(np.abs(self.samples.ranges))) / 4
        return np.asarray(shifts.clip(-(limit := np.array([reach] * 3 + [0.5])), limit))


def _normal_equations(
    evidence: list[Evidence], moves: Array, unknowns: int
) -> tuple[sparse.csc_matrix, Array]:
    """In the coefficients that move, and then the state."""
    rows = [
        [
            each.by_path,
            sparse.csr_matrix((len(each.weights), unknowns))
            if each.by_state is None
            else each.by_state,
        ]
        for each in evidence
    ]
    slopes = sparse.bmat(rows, format='csc')[:, np.append(moves, [True] * unknowns)]
    weighted = slopes.T @ sparse.diags(np.concatenate([each.weights for each in evidence]))
    return (weighted @ slopes).tocsc(), weighted @ np.concatenate([e.residuals for e in evidence])
