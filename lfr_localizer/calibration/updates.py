"""The errors that each update of the tracker would meet, under one rule of smoothing."""

from dataclasses import dataclass, fields

import numpy as np

from lfr_localizer.calibration.corrections import Corrections
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, Mask
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.smoothing import Smoother

_MOST_ENTRIES = 400_000


@dataclass(frozen=True)
class Updates:
    """A row for each of U updates, and a column for the latest range of each of M anchors."""

    rows: Indices
    """The sample that ends each update, (U,)."""
    seconds: Array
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
        return Updates(*(getattr(self, field.name)[keep] for field in fields(self)))


def find_updates(samples: Samples, corrections: Corrections, settings: Settings) -> Updates:
    """A long recording gives an evenly spaced selection."""
    ranges, distances, seconds = corrections.apply(samples), samples.distances, samples.seconds
    raw_errors = ranges - distances
    errors, times = raw_errors.copy(), seconds.copy()
    ends = np.flatnonzero(np.diff(seconds, append=np.inf) > 0)
    ends = ends[:: 1 + len(ends) * len(samples.names) // _MOST_ENTRIES]
    latest = []
    for rows in samples.members:
        if settings.smoothing.size > 1:
            smoothed, lags = _smoothed(seconds[rows], ranges[rows], settings)
            times[rows] -= lags
            errors[rows] = smoothed - np.interp(times[rows], seconds[rows], distances[rows])
        latest.append(np.append(-1, rows)[np.searchsorted(rows, ends, side='right')])
    held = np.column_stack(latest)
    bounded = (held >= 0) & ~np.isnan(errors[held])
    travel = settings.max_speed * (seconds[ends, None] - times[held]) * bounded
    columns = np.where(bounded, errors[held], 0.0), bounded, raw_errors[held] * (held >= 0), travel
    return Updates(ends, seconds[ends], *columns)


def _smoothed(seconds: Array, ranges: Array, settings: Settings) -> Array:
    """The values, which are NaN where there is none; and their lags."""
    smoother = Smoother(settings.smoothing, settings.max_speed)
    pairs = zip(seconds.tolist(), ranges.tolist(), strict=True)
    return np.array([smoother.add(round(t * SECOND), y) or (np.nan, 0.0) for t, y in pairs]).T
