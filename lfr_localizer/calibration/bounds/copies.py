"""The errors that another run on the same site could have. See docs/calibration.md.

A copy of some ranges has the errors that they had, and two more: what the corrections may get
wrong at some other place, and a drift of each anchor.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lfr_localizer.calibration.corrections.ranges import Corrections
from lfr_localizer.calibration.corrections.site import scatter_of
from lfr_localizer.calibration.corrections.terms import DELAY, SCALE
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, lengths
from lfr_localizer.settings.model import Settings

HELD_PERCENT, MARGIN = 99.5, 1.17
"""A bound is the least that holds this share of the copies, times this."""
DRIFT_SHARE, DRIFT_METRES = 0.2, 0.035
"""From one run to the next, an anchor's offset changes by this share of the usual error and these
metres, in quadrature. It depends on the antennas' directions and on the temperature."""
DOUBT_WITHOUT_TRUTH = 1.25
"""With no truth the corrections rest on their priors, so their doubt is taken as so much larger."""
ELSEWHERE = 0.5
"""The next run may go this share of the way from this one's path to any anchor that it heard."""

COPIES = 8
"""Of each set of ranges."""
_BLOCK = 32
"""So many ranges in a row stand for those of one update."""


class Copied(NamedTuple):
    """C copies of N ranges."""

    rows: Indices
    place: Array
    """Where the target is, (3,)."""
    errors: Array
    """(C, N)"""


def spare_share(anchor_count: int, dimension: int) -> float:
    """The share of the errors' variance that a fitted path leaves. Each dimension takes one."""
    return max(anchor_count - dimension, 1) / anchor_count


class Copies:
    """Draws from a generator with a fixed seed, so a run always gives the same bounds."""

    def __init__(self, samples: Samples, corrections: Corrections, settings: Settings) -> None:
        self.samples, self.corrections, self.settings = samples, corrections, settings
        self.random = np.random.default_rng(0)
        self._errors = corrections.errors(samples)
        self._drift = math.hypot(DRIFT_SHARE * scatter_of(self._errors), DRIFT_METRES)
        covariance = (
            _doubt_without_truth(corrections) if samples.inferred else corrections.covariance
        )
        variances, axes = np.linalg.eigh(covariance)
        self._doubt = axes * np.sqrt(np.maximum(variances, 0.0)) @ axes.T
        """The symmetric root of that covariance."""

        self._by_channel = np.concatenate(samples.members)
        self._counts = np.bincount(samples.anchor)
        self._positions = self._by_channel.argsort()
        """Of each row in `_by_channel`."""

    def of(self, rows: Indices) -> Copied:
        """Return copies of these ranges, as if they were all measured at one place."""
        anchors = self.samples.groups[self.samples.anchor[rows]]
        _, anchors = np.unique(anchors, return_inverse=True)
        drifts = self.random.normal(0, self._drift, (COPIES, anchors.max() + 1))[:, anchors]
        place = self._other_place(rows)
        seen = self._shuffled(rows, anchors) if self.samples.inferred else self._errors[rows]
        return Copied(rows, place, seen + self._errors_of_corrections(rows, place) + drifts)

    def of_blocks(self, count: int) -> Iterator[Copied]:
        """Yield copies of at most so many blocks of consecutive ranges."""
        for last in self.samples.evenly_spaced(count).tolist():
            first = max(last + 1 - _BLOCK, 0)
            yield self.of(np.arange(first, min(first + _BLOCK, len(self.samples))))

    def directions(self, *shape: int) -> Array:
        """Return unit vectors in the plane or in space, as the dimension is, (..., 3)."""
        vectors = self.random.normal(size=(*shape, 3))
        vectors[..., self.settings.dimension :] = 0
        return np.asarray(vectors / lengths(vectors)[..., None])

    def _other_place(self, rows: Indices) -> Array:
        """Draw a place in the workspace, between where the target was and one of the anchors."""
        samples, dimension = self.samples, self.settings.dimension
        place, anchor = samples.targets[rows.max()].copy(), samples.places[self.random.choice(rows)]
        between = place + ELSEWHERE * self.random.random() * (anchor - place)
        place[:dimension] = between[:dimension].clip(*self.settings.corners)
        return np.asarray(place)

    def _errors_of_corrections(self, rows: Indices, place: Array) -> Array:
        """Draw the true corrections. A wrong delay acts through a move at full speed."""
        terms, fitted = self.corrections.terms, self.corrections.state
        mistakes = self.random.normal(size=(COPIES, len(fitted))) @ self._doubt
        moves = self.settings.max_speed * mistakes[:, DELAY, None] * self.directions(COPIES)
        channels, links = self.samples.anchor[rows], place - self.samples.places[rows]
        drawn = terms.predicted(fitted + mistakes, channels, links + moves[:, None])
        return np.asarray((drawn - terms.predicted(fitted, channels, links)) / fitted[SCALE])

    def _shuffled(self, rows: Indices, anchors: Indices) -> Array:
        """A fitted path absorbs just that part of the errors which moves a position.

        So each anchor's errors are taken from another time, and widened by what was absorbed.
        """
        channels, anchor_count = self.samples.anchor[rows], int(anchors.max()) + 1
        counts = self._counts[channels]
        starts = self._counts.cumsum()[channels] - counts
        jumps = (self.random.random((COPIES, anchor_count))[:, anchors] * counts).astype(np.intp)
        others = self._by_channel[starts + (self._positions[rows] - starts + jumps) % counts]
        spare = spare_share(anchor_count, self.settings.dimension)
        return np.asarray(self._errors[others] / math.sqrt(spare))


def _doubt_without_truth(corrections: Corrections) -> Array:
    """Return the corrections' covariance, widened for what a fitted path can hide.

    Errors that depend on the place can pass for a scale. So the fitted scale is doubted by as much
    as it differs from the stated one, and the other corrections follow it as they do in the fit.
    """
    covariance = DOUBT_WITHOUT_TRUTH**2 * corrections.covariance
    if covariance[SCALE, SCALE]:
        change = corrections.state[SCALE] - corrections.terms.stated[SCALE]
        along_scale = change * covariance[SCALE] / covariance[SCALE, SCALE]
        covariance = covariance + np.outer(along_scale, along_scale)
    return covariance
