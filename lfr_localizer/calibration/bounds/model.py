"""Fit one model of the errors: its smoothing, its shape, and how far to stretch that."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.bounds.allowance import Allowance
from lfr_localizer.calibration.bounds.capped import CappedShape
from lfr_localizer.calibration.bounds.carrying import Carrying
from lfr_localizer.calibration.bounds.motion import MARGIN, round_up
from lfr_localizer.calibration.bounds.shapes import EllipsoidShape, Interval
from lfr_localizer.calibration.bounds.updates import Updates
from lfr_localizer.calibration.corrections.ranges import Corrections
from lfr_localizer.calibration.corrections.site import scatter_of
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.settings.model import Settings

Shape = Interval | EllipsoidShape | CappedShape

_HELD_PERCENT, _UNSEEN_PERCENT = 99.9, 99.7
_BLOCKS = 16
_DRIFT = 3.3
"""Errors that drift need a margin of 1 + this / sqrt(seconds recorded)."""
_LEAST_MARGIN, _MOST_MARGIN = 1.05, 2.0


@dataclass(frozen=True)
class Model:
    smoothing: int
    outliers: int
    roundness: float | None = None
    """That of an ellipsoid. None for intervals."""
    cap: float | None = None
    """Or that of a capped bound, in usual spreads."""
    carrying: Carrying | None = None

    def shape(self, updates: Updates) -> Shape:
        if self.cap:
            return CappedShape.fit(updates, self.cap)
        if self.roundness is None:
            return Interval.fit(updates, self.outliers)
        return EllipsoidShape.fit(updates, self.outliers, self.roundness)


@dataclass(frozen=True)
class Bound:
    """A model, fitted."""

    model: Model
    shape: Shape
    raw_error: float

    def parameters(self, samples: Samples, stated: Settings) -> dict[str, object]:
        values = self.shape.parameters(samples, stated)
        if self.model.smoothing > 1:
            values['smoothing.raw_error'] = self.raw_error
        return values | {'max_outliers': self.model.outliers}

    def exceeded(self, updates: Updates) -> Indices:
        """The updates whose errors break the bound."""
        outliers = self.model.outliers
        raw = (
            updates.worst(np.abs(updates.raw_errors) * ~updates.bounded, outliers) > self.raw_error
        )
        return np.flatnonzero(raw | (self.shape.needs(updates, outliers) > 1))


def blocks(count: int, number: int) -> Indices:
    """Label so many rows by consecutive blocks."""
    return np.arange(count) * number // count


def fit_bound(model: Model, updates: Updates, margin: float, allowance: Allowance) -> Bound:
    """Stretch the shape until it holds nearly every update, with a `margin`.

    Ranges widen with age in any case, and that counts towards the margin; but the newest has not
    aged, so some margin stays. The shape must also hold nearly every update in blocks of time that
    were left out of its fit.
    """
    labels, outliers = blocks(len(updates), _BLOCKS), model.outliers
    unseen = [
        model.shape(updates.where(labels != label)).needs(updates.where(labels == label), outliers)
        for label in np.unique(labels)
    ]
    shape = model.shape(updates)
    stretch = max(_nearly_all(shape.needs(updates, outliers)), 1.0)
    ageing = shape.stretch_by(float(np.median(updates.travel.mean(axis=1))))
    for_unseen = float(np.percentile(np.concatenate(unseen), _UNSEEN_PERCENT))
    stretch = max(margin * stretch - ageing, _LEAST_MARGIN * stretch, for_unseen)
    if isinstance(shape, CappedShape):  # for one more anchor
        tags = int(np.bincount(updates.groups).max())
        stretch = shape.with_room(stretch, shape.needs(updates, outliers), tags)
    raw = max(margin, 1.5) * _nearly_all(updates.worst(np.abs(updates.raw_errors), outliers))
    return Bound(model, shape.widened(stretch, allowance), round_up(allowance.widened(raw)))


def margin_for(samples: Samples, corrections: Corrections) -> float:
    """Errors that drift with time and place are only partly seen in a short recording."""
    errors = corrections.errors(samples)
    limit = 3 * scatter_of(errors)
    errors = np.clip(errors, -limit, limit)
    cells = samples.anchor * 8 + blocks(len(samples), 8)
    counts = np.bincount(cells)
    means = np.bincount(cells, errors) / np.maximum(counts, 1)
    between = counts @ means**2 / np.count_nonzero(counts)
    if between <= 3 * np.mean((errors - means[cells]) ** 2) + 1e-12:  # as if they were independent
        return MARGIN
    return float(
        np.clip(1 + _DRIFT / np.sqrt(np.ptp(samples.seconds) + 1e-9), MARGIN, _MOST_MARGIN)
    )


def smoothing_parameters(
    size: int, samples: Samples, corrections: Corrections
) -> Mapping[str, object]:
    if size == 1:
        return {}
    return {
        'smoothing.size': size,
        'smoothing.max_gap': round_up(max(size, 4) * period_of(samples)),
        'smoothing.scatter': round_up(scatter_of(corrections.errors(samples))),
    }


def period_of(samples: Samples) -> float:
    """The usual seconds between two ranges of an anchor."""
    gaps = np.concatenate([np.diff(samples.seconds[rows]) for rows in samples.members])
    return float(np.median(gaps[gaps > 0])) if gaps.any() else np.inf


def _nearly_all(needs: Array) -> float:
    return float(np.percentile(needs, _HELD_PERCENT))
