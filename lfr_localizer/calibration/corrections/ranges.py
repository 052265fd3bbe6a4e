"""Fit range = scale * distance + offset, at a delay, as far as the run determines them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lfr_localizer.calibration.corrections.site import Site, scatter_of, weights_of
from lfr_localizer.calibration.corrections.terms import DELAY, OFFSETS, SCALE, USUAL_DELAY, Terms
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, Mask
from lfr_localizer.errors import InputError
from lfr_localizer.settings.model import Settings

MOST_DELAY = 1.0
CLEARLY = 3.0
"""A delay is kept only if it is so many standard deviations from 0."""
_MOST_SCALE = 2.0
_MOST_SAMPLES = 10_000
_RATE_SECONDS = 0.2


@dataclass(frozen=True)
class Corrections:
    terms: Terms
    state: Array
    covariance: Array
    """What the run leaves open of the state, (P, P)."""

    @property
    def values(self) -> dict[str, object]:
        """As parameters."""
        return dict(zip(self.terms.names[:DELAY], self.state.tolist(), strict=False))

    def apply(self, samples: Samples) -> Array:
        return self.errors(samples) + samples.distances

    def errors(self, samples: Samples) -> Array:
        return self.terms.errors(self.state, samples, samples.distances) / float(self.state[SCALE])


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
        covariance = terms.covariance(information + terms.precision(state))
    return Corrections(terms, np.where(terms.open, state.round(4), state), covariance)


def check_scale(samples: Samples, given: Collection[str]) -> None:
    ratio = np.median(samples.ranges) / max(np.median(samples.distances), 1e-3)
    excess = samples.ranges - samples.distances
    is_offset = scatter_of(excess - np.median(excess)) < 0.2 * np.std(samples.distances)
    if 'range_scale' not in given and not (1 / _MOST_SCALE < ratio < _MOST_SCALE or is_offset):
        raise InputError(
            f'the ranges are {ratio:.4g} times the true distances; check --range-unit, the '
            "anchors' positions and --truth-offset, or give -p range_scale:=1 if that is an offset"
        )


def fit_delay(samples: Samples, given: Collection[str], stated: Settings) -> float:
    """How much earlier than their stamps the ranges fit best; 0 if the motion does not show it."""
    samples = samples.where(np.arange(len(samples)) % (1 + len(samples) // _MOST_SAMPLES) == 0)
    terms, cells = Terms(samples, given, stated), Site(samples).cells()
    everything = np.ones(len(samples), dtype=bool)

    def typical_error(delay: float) -> float:
        errors = terms.errors(state, samples, samples.earlier(delay).distances)
        return float(np.log(errors**2 + (2 * scatter) ** 2).mean())

    best = 0.0
    for step in MOST_DELAY / 5.0 ** np.array([1, 2, 2, 3, 3, 4]):
        shifted = samples.earlier(best)
        state, information = _regress(shifted, terms, cells, everything)
        scatter = scatter_of(terms.errors(state, samples, shifted.distances))
        best = min(best + step * np.arange(-4, 5), key=typical_error)
    information += terms.precision(state)
    information[DELAY, DELAY] += MOST_DELAY**-2 - USUAL_DELAY**-2
    is_shown = best**2 > CLEARLY**2 * terms.covariance(information)[DELAY, DELAY]
    return round(float(best), 3) if is_shown else 0.0


def _regress(samples: Samples, terms: Terms, cells: Indices, seen: Mask) -> tuple[Array, Array]:
    """Reweighted least squares for all but the delay. Returns the data's information too."""
    distances, free = samples.distances, np.append(terms.open[:DELAY], False)
    before, after = (samples.earlier(side * _RATE_SECONDS / 2).distances for side in (1, -1))
    slopes = terms.slopes(samples.anchor, distances, (after - before) / _RATE_SECONDS)
    state = terms.stated.copy()
    errors = terms.errors(state, samples, distances)
    medians = [np.median(errors[rows]) for rows in samples.members]
    state[OFFSETS] += np.linalg.lstsq(terms.sums * free[OFFSETS], medians, rcond=None)[0]
    for _ in range(10):
        errors = terms.errors(state, samples, distances)
        weights = weights_of(errors, cells, seen, len(samples.names))
        information = (slopes.T @ sparse.diags(weights) @ slopes).toarray()
        prior = terms.precision(state)
        pull = slopes.T @ (weights * errors) + prior @ (terms.stated - state)
        state[free] += np.linalg.solve((information + prior)[np.ix_(free, free)], pull[free])
    return state, information
