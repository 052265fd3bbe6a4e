"""Fit range = scale * distance + offset, the delay and the anchors' shifts, as the run allows."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.corrections.site import Site, scatter_of, weights_of
from lfr_localizer.calibration.corrections.terms import (
    DELAY,
    SCALE,
    USUAL_DELAY,
    USUAL_OFFSET,
    Terms,
)
from lfr_localizer.calibration.samples import Inferred, Samples
from lfr_localizer.core.arrays import Array, Indices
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
    def anchor_offsets(self) -> Array:
        """Those of the anchors that were heard, in the order of their names."""
        return self.state[self.terms.offsets][self.terms.is_anchor_offset]

    @property
    def shifts(self) -> dict[str, Array]:
        """How far each anchor that has a `position_error` is from its stated position."""
        return dict(zip(self.terms.shifted, self.terms.shifts(self.state), strict=True))

    @property
    def offset_spread(self) -> float:
        """How far a new anchor's offset may be from the common one, as a standard deviation.

        The usual spread counts as one more anchor, since a few may agree by chance.
        """
        deviations = self.anchor_offsets - np.median(self.anchor_offsets)
        return float(np.sqrt((deviations @ deviations + USUAL_OFFSET**2) / len(deviations)))

    @property
    def values(self) -> dict[str, object]:
        """The scale and the offsets, as parameters. Other anchors take the median offset."""
        count = self.terms.offsets.stop
        fitted = zip(self.terms.names[:count], self.state[:count].tolist(), strict=True)
        return {'range_offset': round(float(np.median(self.anchor_offsets)), 4), **dict(fitted)}

    def fitted_positions(self, samples: Samples) -> dict[str, object]:
        """Return the shifted positions, as parameters."""
        rows = dict(zip(samples.names, samples.members, strict=True))
        values: dict[str, object] = {}
        for name, shift in self.shifts.items():
            stated = np.median(samples.places[rows[name]], axis=0)
            values[f'anchors.{name}.fitted_position'] = (stated + shift).round(4).tolist()
        return values

    def of(self, some: Samples, given: Collection[str], stated: Settings) -> 'Corrections':
        """Return those that apply to some of the samples, which may lack some channels."""
        return _selected(
            Terms(some, given, stated), Inferred(self.terms.names, self.state, self.covariance)
        )

    def errors(self, samples: Samples) -> Array:
        """Return each corrected range minus its true distance."""
        return self.terms.residuals(self.state, samples) / float(self.state[SCALE])


def fit_corrections(samples: Samples, given: Collection[str], stated: Settings) -> Corrections:
    """What is `given` keeps the value that `stated` holds."""
    terms = Terms(samples, given, stated)
    if samples.inferred:  # they were fitted along with the path
        return _selected(terms, samples.inferred)
    state, information = _regress(samples, terms, Site(samples).cells())
    return _selected(terms, Inferred(terms.names, state, terms.covariance(information)))


def _selected(terms: Terms, fitted: Inferred) -> Corrections:
    """Return what a fit says of these terms, rounded as it will be written."""
    at = [fitted.names.index(name) for name in terms.names]
    state = np.where(terms.is_uncertain, fitted.state[at].round(4), fitted.state[at])
    return Corrections(terms, state, fitted.covariance[np.ix_(at, at)])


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

    def robust_cost(delay: float) -> float:
        errors = terms.residuals(state, samples.earlier(delay))
        return float(np.log(errors**2 + (2 * scatter) ** 2).mean())

    best = 0.0
    for step in MOST_DELAY / 5.0 ** np.array([1, 2, 2, 3, 3, 4]):
        shifted = samples.earlier(best)
        state, information = _regress(shifted, terms, cells)
        scatter = scatter_of(terms.residuals(state, shifted))
        best = min(best + step * np.arange(-4, 5), key=robust_cost)
    information[DELAY, DELAY] += MOST_DELAY**-2 - USUAL_DELAY**-2
    is_significant = (
        best**2 > SIGNIFICANT_DEVIATIONS**2 * terms.covariance(information)[DELAY, DELAY]
    )
    return round(float(best), 3) if is_significant else 0.0


def _regress(samples: Samples, terms: Terms, cells: Indices) -> tuple[Array, Array]:
    """Fit all but the delay. Return the state and its information, the delay's too."""
    free = np.append(terms.is_uncertain[:DELAY], False)
    before, after = (samples.earlier(side * _RATE_SECONDS / 2).distances for side in (1, -1))
    rates = (after - before) / _RATE_SECONDS

    def linearise(state: Array) -> NormalEquations:
        residuals = terms.residuals(state, samples)
        weights = weights_of(residuals, cells, len(samples.names))
        prior = from_prior(terms.stated - state, terms.prior_information(state))
        jacobian = terms.jacobian(state, samples, rates)
        return from_residuals(residuals, jacobian, weights).dense() + prior

    # Start with each channel's median residual as its offset, which no spike can move.
    residuals = terms.residuals(terms.stated, samples)
    medians = [np.median(residuals[rows]) for rows in samples.members]
    start, of_free_offsets = terms.stated.copy(), terms.channel_offsets * free[terms.offsets]
    start[terms.offsets] += np.linalg.lstsq(of_free_offsets, medians, rcond=None)[0]
    state, equations = minimise(start, linearise, max_steps=10, free=free)
    return state, equations.information
