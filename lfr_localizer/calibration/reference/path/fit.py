"""Fit the path, the scale and the offsets together, by robust least squares."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag
from tqdm import tqdm

from lfr_localizer.calibration.bounds.copies import spare_share
from lfr_localizer.calibration.corrections.ranges import MOST_DELAY, SIGNIFICANT_DEVIATIONS
from lfr_localizer.calibration.corrections.site import Site, scatter_of
from lfr_localizer.calibration.corrections.terms import DELAY, USUAL_OFFSET, Terms
from lfr_localizer.calibration.motion.wheels import Wheels
from lfr_localizer.calibration.reference.path.path import BIASES, YAW, SplinePath
from lfr_localizer.calibration.reference.path.residuals import (
    OdometrySteps,
    Residuals,
    height_residuals,
    range_residuals,
    smoothness_residuals,
)
from lfr_localizer.calibration.reference.path.spline import Spline
from lfr_localizer.calibration.reference.path.start import (
    rough_positions,
    rough_yaws,
    round_seconds,
)
from lfr_localizer.calibration.samples import Inferred, Samples
from lfr_localizer.core.arrays import Array, Indices, lengths
from lfr_localizer.least_squares import NormalEquations, from_prior, from_residuals, minimise
from lfr_localizer.settings.model import Settings

_LEAST_KNOT_SECONDS = 0.25
_MOST_STEPS, _CONVERGED_METRES = 25, 2e-3
_USUAL_COMMON_OFFSET = 0.3
"""The least standard deviation, in metres, of the offset that all anchors share."""
_USUAL_BIASES = np.array([0.03, 0.2, 0.01])
"""Those of the odometry: shares of the path and of the turning, and radians a second."""
_USUAL_TURN_RATE = 1.0
_HELD_METRES = 1e-3
"""The standard deviation of a prior that holds something in place."""


def has_free_frame(samples: Samples, stated: Settings) -> bool:
    """Whether nothing but the anchors' doubtful positions defines the frame.

    Sliding or turning them all together then changes only the frame, so the fit does neither.
    """
    is_on_earth = stated.geo.datum or stated.geo.crs
    return not is_on_earth and all(map(stated.position_error, samples.anchors))


def fit_path(
    samples: Samples, given: Collection[str], stated: Settings
) -> tuple[SplinePath, Inferred]:
    """Return the path that best explains the ranges, and the corrections that go with it.

    The target is first fitted as a point. For a robot, that path gives the first guess at the yaw.
    A delay is fitted only against odometry, since ranges alone cannot show one.
    """
    knot_seconds = max(round_seconds(samples, stated.dimension), _LEAST_KNOT_SECONDS)
    spline = Spline(samples.seconds, knot_seconds)
    rough = np.pad(rough_positions(samples, spline.times, stated), [(0, 0), (0, 1)])
    speeds = lengths(np.diff(rough, axis=0)) / spline.step
    speed = float(np.percentile(speeds, 90)) if stated.max_speed is None else stated.max_speed

    point = _PathFit(replace(samples, mounts=samples.mounts * [0, 0, 1]), given, stated, speed)
    state, no_turns = np.append(np.zeros(BIASES), point.terms.stated), (np.zeros(1), np.zeros(1))
    path, inferred = point.refine(SplinePath(spline, rough, state, no_turns))
    has_lever_arms = samples.mounts[:, :2].any()
    if not (samples.odometry or has_lever_arms):
        return path, inferred

    placed = path.as_truth_of(point.samples)
    if not samples.odometry:
        residuals = point.terms.residuals(inferred.state, placed)
        mounted = replace(placed, mounts=samples.mounts)
        path.coefficients[:, YAW] = rough_yaws(mounted, residuals, spline.times)
        return _PathFit(samples, given, stated, speed).refine(path)

    wheels = Wheels(samples, speed, stated.dimension)
    yaw_offsets = wheels.implied_yaws(placed) - wheels.turned
    path.coefficients[:, YAW] = np.interp(spline.times, samples.seconds, yaw_offsets)
    robot = _PathFit(samples, given, stated, speed, OdometrySteps(samples, wheels, spline.times))
    path, inferred = robot.refine(replace(path, turns=(samples.seconds, wheels.turned)))
    if 'input.delay' not in given:
        delayed, found = robot.refine(path, with_delay=True)
        if found.state[DELAY] ** 2 > SIGNIFICANT_DEVIATIONS**2 * found.covariance[DELAY, DELAY]:
            return delayed, found
    return path, inferred


class _PathFit:
    """The least-squares problem of one run. `speed` is the target's greatest, in m/s."""

    def __init__(
        self,
        samples: Samples,
        given: Collection[str],
        stated: Settings,
        speed: float,
        odometry: OdometrySteps | None = None,
    ) -> None:
        self.samples, self.terms = samples, Terms(samples, given, stated)
        self._stated, self._speed, self._odometry = stated, speed + 1e-3, odometry

    def refine(self, start: SplinePath, *, with_delay: bool = False) -> tuple[SplinePath, Inferred]:
        """Return the local optimum near `start`, and its corrections with their covariance."""
        terms, cells = self.terms, Site(start.as_truth_of(self.samples)).cells()
        free_axes = [True, True, self._stated.dimension == 3, True]
        free_state = [*[True] * BIASES, *terms.is_uncertain[:DELAY], with_delay]
        free = np.append(np.tile(free_axes, len(start.coefficients)), free_state)
        with tqdm(desc='fitting the path', total=_MOST_STEPS, disable=None, leave=False) as bar:

            def linearise(path: SplinePath) -> NormalEquations:
                bar.update()
                return self._equations(path, cells, with_delay=with_delay)

            path, equations = minimise(
                start,
                linearise,
                max_steps=_MOST_STEPS,
                advance=self._advanced,
                free=free,
                has_converged=_has_converged,
            )
        is_term = np.arange(len(free)) >= len(free) - len(terms.names)
        information = equations.marginal_information(wanted=is_term, nuisance=free & ~is_term)
        return path, Inferred(terms.names, path.state[BIASES:], terms.covariance(information))

    def _equations(self, path: SplinePath, cells: Indices, *, with_delay: bool) -> NormalEquations:
        ranges = range_residuals(path, self.samples, self.terms, cells)
        ranges = _reweighted(ranges, spare_share(len(self.samples.anchors), self._stated.dimension))
        scatter = scatter_of(ranges.values)
        # Ranges from one place are discounted, since they say little of the corrections. Each
        # does place the path, though, so the priors on the path are discounted as much.
        discount = float(ranges.weights.mean()) * max(scatter, 0.01) ** 2
        groups = [ranges, *(_reweighted(each, discount) for each in self._path_priors(path))]
        if self._odometry:
            groups += self._odometry.residuals(path)
        measurements = from_residuals(
            np.concatenate([each.values for each in groups]),
            sparse.bmat([[each.by_coefficients, each.by_state] for each in groups], format='csc'),
            np.concatenate([each.weights for each in groups]),
        )
        # The coefficients get a faint prior where they are, in case nothing else holds them.
        count, expected = path.coefficients.size, np.append(np.zeros(BIASES), self.terms.stated)
        of_state = self._state_information(path.state[BIASES:], scatter, with_delay=with_delay)
        prior = from_prior(
            np.append(np.zeros(count), expected - path.state),
            sparse.block_diag([1e-6 * discount * sparse.eye(count), of_state], format='csr'),
        )
        return measurements + prior

    def _path_priors(self, path: SplinePath) -> list[Residuals]:
        """A speed is taken to last about a second, and to change by as much as itself in one."""
        step, heights = path.spline.step, self._stated.workspace.z
        rates = np.array([*[self._speed] * 3, self._stated.max_turn_rate or _USUAL_TURN_RATE])
        priors = [
            smoothness_residuals(path, 1, rates * max(step, step**0.5)),
            smoothness_residuals(path, 2, rates * step * min(step**0.5, 1)),
        ]
        if heights and self._stated.dimension == 3:
            priors.append(height_residuals(path, *heights))
        return priors

    def _state_information(self, corrections: Array, scatter: float, *, with_delay: bool) -> Array:
        """Return the inverse covariance of the prior on the biases and the corrections.

        Some mixtures of offsets only move the path, so they need a narrower prior than with a
        truth. The spread of the offsets found so far shows how narrow.
        """
        information = self.terms.prior_information(corrections)
        where, of_anchors = self.terms.offsets, self.terms.is_anchor_offset
        offsets = corrections[where][of_anchors]
        own = max(USUAL_OFFSET, scatter, offsets.std())
        common = max(_USUAL_COMMON_OFFSET, 2 * scatter, abs(offsets.mean()))
        covariance = own**2 * np.eye(len(of_anchors)) + common**2 * np.outer(of_anchors, of_anchors)
        information[where, where] = np.linalg.inv(covariance)
        if has_free_frame(self.samples, self._stated):
            moves = self.terms.moves_of_frame(self.samples)
            information += moves.T @ moves / _HELD_METRES**2
        if with_delay:
            information[DELAY, DELAY] = (MOST_DELAY / 2) ** -2
        return np.asarray(block_diag(np.diag(_USUAL_BIASES**-2), information))

    def _advanced(self, path: SplinePath, step: Array) -> SplinePath:
        """Take a step, but move each knot only as far as the ranges are nearly linear."""
        metres = float(np.median(np.abs(self.samples.ranges))) / 4
        limits = np.array([metres, metres, metres, 0.5])
        of_path, of_state = np.split(step, [path.coefficients.size])
        coefficients = path.coefficients + of_path.reshape(-1, 4).clip(-limits, limits)
        return replace(path, coefficients=coefficients, state=path.state + of_state)


def _reweighted(residuals: Residuals, factor: float) -> Residuals:
    return residuals._replace(weights=factor * residuals.weights)


def _has_converged(before: SplinePath, after: SplinePath) -> bool:
    moves = lengths(after.coefficients - before.coefficients)
    return bool(np.percentile(moves, 95) < _CONVERGED_METRES)
