"""Fit range = scale * distance + offset, at a delay, as far as the run determines them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.corrections.site import Site, scatter_of, weights_of
from lfr_localizer.calibration.corrections.terms import DELAY, OFFSETS, SCALE, USUAL_DELAY, Terms
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, Mask
from lfr_localizer.errors import InputError
from lfr_localizer.least_squares import NormalEquations, from_prior, from_residuals, minimise
from lfr_localizer.settings.model import Settings

MOST_DELAY = 1.0
SIGNIFICANT_DEVIATIONS = 3.0
"""A delay is kept only if it is so many standard deviations from 0."""
_MOST_SCALE = 2.0
_MOST_SAMPLES = 10_000
_RATE_SECONDS = 0.2


@dataclass(frozen=True)
class Corrections:
    terms: Terms
    state: Array
    covariance: Array
    """Of the state, (P, P)."""

    @property
    def values(self) -> dict[str, object]:
        """The scale and the offsets, as parameters."""
        return dict(zip(self.terms.names[:DELAY], self.state.tolist(), strict=False))

    def apply(self, samples: Samples) -> Array:
        """Return the corrected ranges."""
        return self.errors(samples) + samples.distances

    def errors(self, samples: Samples) -> Array:
        """Return each corrected range minus its true distance."""
        return self.terms.residuals(self.state, samples, samples.distances) / float(
            self.state[SCALE]
        )


def fit_corrections(
    samples: Samples, given: Collection[str], stated: Settings, seen: Mask | None = None
) -> Corrections:
    """Fit to the samples that are `seen`. What is `given` keeps the value that `stated` holds."""
    terms = Terms(samples, given, stated)
    if samples.inferred:  # they were fitted along with the path
        names, state, covariance = samples.inferred
        at = [names.index(name) for name in terms.names]
        state, covariance = state[at], covariance[np.ix_(at, at)]
    else:
        seen = np.ones(len(samples), dtype=bool) if seen is None else seen
        state, information = _regress(samples, terms, Site(samples).cells(), seen)
        covariance = terms.covariance(information)
    return Corrections(terms, np.where(terms.is_uncertain, state.round(4), state), covariance)


def check_scale(samples: Samples, given: Collection[str]) -> None:
    """Refuse ranges that are over twice or under half the distances, unless by an offset."""
    ratio = np.median(samples.ranges) / max(np.median(samples.distances), 1e-3)
    excess = samples.ranges - samples.distances
    is_offset = scatter_of(excess - np.median(excess)) < 0.2 * np.std(samples.distances)
    is_plausible = 1 / _MOST_SCALE < ratio < _MOST_SCALE or is_offset
    if not is_plausible and 'range_scale' not in given:
        raise InputError(
            f'the ranges are {ratio:.4g} times the true distances; check --range-unit, the '
            "anchors' positions and --truth-offset, or give -p range_scale:=1 if that is an offset"
        )


def fit_delay(samples: Samples, given: Collection[str], stated: Settings) -> float:
    """Return the seconds by which the ranges are stamped late; 0 if the motion does not show it."""
    samples = samples.where(np.arange(len(samples)) % (1 + len(samples) // _MOST_SAMPLES) == 0)
    terms, cells = Terms(samples, given, stated), Site(samples).cells()
    everything = np.ones(len(samples), dtype=bool)

    def robust_cost(delay: float) -> float:
        errors = terms.residuals(state, samples, samples.earlier(delay).distances)
        return float(np.log(errors**2 + (2 * scatter) ** 2).mean())

    best = 0.0
    for step in MOST_DELAY / 5.0 ** np.array([1, 2, 2, 3, 3, 4]):
        shifted = samples.earlier(best)
        state, information = _regress(shifted, terms, cells, everything)
        scatter = scatter_of(terms.residuals(state, samples, shifted.distances))
        best = min(best + step * np.arange(-4, 5), key=robust_cost)
    information[DELAY, DELAY] += MOST_DELAY**-2 - USUAL_DELAY**-2
    is_significant = (
        best**2 > SIGNIFICANT_DEVIATIONS**2 * terms.covariance(information)[DELAY, DELAY]
    )
    return round(float(best), 3) if is_significant else 0.0


def _regress(samples: Samples, terms: Terms, cells: Indices, seen: Mask) -> tuple[Array, Array]:
    """Fit the scale and the offsets. Return the state and its information, the delay's too."""
    distances, free = samples.distances, np.append(terms.is_uncertain[:DELAY], False)
    before, after = (samples.earlier(side * _RATE_SECONDS / 2).distances for side in (1, -1))
    jacobian = terms.jacobian(samples.anchor, distances, (after - before) / _RATE_SECONDS)

    def linearise(state: Array) -> NormalEquations:
        residuals = terms.residuals(state, samples, distances)
        weights = weights_of(residuals, cells, seen, len(samples.names))
        prior = from_prior(terms.stated - state, terms.prior_information(state))
        return from_residuals(residuals, jacobian, weights).dense() + prior

    # Start with each channel's median residual as its offset, which no spike can move.
    residuals = terms.residuals(terms.stated, samples, distances)
    medians = [np.median(residuals[rows]) for rows in samples.members]
    start = terms.stated.copy()
    start[OFFSETS] += np.linalg.lstsq(terms.channel_offsets * free[OFFSETS], medians, rcond=None)[0]
    state, equations = minimise(start, linearise, max_steps=10, free=free)
    return state, equations.information
