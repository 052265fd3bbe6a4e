"""The errors that each update of the tracker would meet, under one rule of smoothing."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from lfr_localizer.calibration.corrections.ranges import Corrections
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, Mask
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings, Smoothing
from lfr_localizer.tracking.history.smoothing import extend_and_smooth

_MOST_ENTRIES = 400_000


@dataclass(frozen=True)
class Updates:
    """A row for each of U updates, and a column for the latest range of each of M channels."""

    groups: Indices
    """The anchor of each channel, (M,)."""
    rows: Indices
    """The sample that ends each update, (U,)."""
    errors: Array
    """0 where `bounded` is false."""
    bounded: Mask
    """Whether there is a range, and it is smoothed if it should be."""
    raw_errors: Array
    """Before any smoothing."""
    travel: Array
    """Metres by which each range has widened with age."""

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, keep: Mask) -> 'Updates':
        return Updates(self.groups, *(getattr(self, f.name)[keep] for f in fields(self)[1:]))

    def worst(self, scores: Array, outliers: int) -> Array:
        """The greatest of each row of (U, M) scores, once the worst anchors are excused."""
        each = [scores[:, self.groups == group].max(axis=1) for group in np.unique(self.groups)]
        return all_but(np.column_stack(each), outliers)


def all_but(scores: Array, count: int) -> Array:
    """The greatest of each row of scores, once so many are excused. 0 if they all are."""
    return np.sort(np.pad(scores, [(0, 0), (count, 0)]), axis=1)[:, -1 - count]


def find_updates(samples: Samples, corrections: Corrections, settings: Settings) -> Updates:
    """A long recording gives an evenly spaced selection."""
    ranges, distances, seconds = corrections.apply(samples), samples.distances, samples.seconds
    raw_errors = ranges - distances
    errors, times = raw_errors.copy(), seconds.copy()
    ends = np.flatnonzero(np.diff(seconds, append=np.inf) > 0)
    ends = ends[:: 1 + len(ends) * len(samples.names) // _MOST_ENTRIES]
    latest = []
    for rows, name, tag in zip(samples.members, samples.names, samples.tags, strict=True):
        if settings.smoothing.size > 1:
            rate = settings.range_rate(name, tag)
            smoothed, lags = _smoothed(seconds[rows], ranges[rows], settings.smoothing, rate)
            times[rows] -= lags
            errors[rows] = smoothed - np.interp(times[rows], seconds[rows], distances[rows])
        latest.append(np.append(-1, rows)[np.searchsorted(rows, ends, side='right')])
    held = np.column_stack(latest)
    bounded = (held >= 0) & ~np.isnan(errors[held])
    travel = settings.max_speed * (seconds[ends, None] - times[held]) * bounded
    columns = np.where(bounded, errors[held], 0.0), bounded, raw_errors[held] * (held >= 0), travel
    return Updates(samples.groups, ends, *columns)


class _Sample(NamedTuple):
    time: int
    measured: float


def _smoothed(seconds: Array, ranges: Array, rule: Smoothing, range_rate: float) -> Array:
    """The values, which are NaN where there is none; and their lags."""
    run: list[_Sample] = []
    results = [
        extend_and_smooth(run, _Sample(round(time * SECOND), measured), rule, range_rate)
        for time, measured in zip(seconds.tolist(), ranges.tolist(), strict=True)
    ]
    return np.array([each or (np.nan, 0.0) for each in results]).T
