"""A first guess at the path, from each round of ranges alone."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array
from lfr_localizer.recordings.checks.placing import Batches, place, target_heights
from lfr_localizer.settings.model import Settings

_MOST_RANGES, _AT_ONCE = 16, 1000


def round_seconds(samples: Samples, dimension: int) -> float:
    """Return the usual time in which there are ranges enough for a position, with some to spare."""
    count = min(len(samples.names), 2 * (dimension + 2))
    return float(np.median(samples.seconds[count:] - samples.seconds[:-count]))


def rough_positions(samples: Samples, times: Array, stated: Settings) -> Array:
    """Return a position at each of K times, as the median of a few nearby fixes, (K, 3)."""
    width = min(2 * len(samples.names), _MOST_RANGES)
    first = (np.searchsorted(samples.seconds, times) - width // 2).clip(0, len(samples) - width)
    ranges, fixes = samples.ranges / stated.range_scale, []
    for starts in np.split(first, range(_AT_ONCE, len(first), _AT_ONCE)):
        rows = starts[:, None] + np.arange(width)
        batches = Batches(samples.places[rows], samples.mounts[rows] * [0, 0, 1], ranges[rows])
        fixes.append(place(batches, target_heights(batches.places, stated))[0])
    return np.asarray(median_filter(np.vstack(fixes), (5, 1), mode='nearest'))


def rough_yaws(samples: Samples, errors: Array, times: Array) -> Array:
    """Return the yaws at which the lever arms best explain the errors of a path fitted without."""
    outward = (samples.targets - samples.places)[:, :2] @ [1, 1j] / (samples.distances + 1e-9)
    mounts = samples.mounts[:, :2] @ [1, 1j]
    mounts, reach = mounts - mounts.mean(), np.abs(mounts).max()
    votes = errors.clip(-2 * reach, 2 * reach) * outward * mounts.conj()
    knots = np.searchsorted(times, samples.seconds).clip(max=len(times) - 1)
    sums = (np.bincount(knots, part, len(times)) for part in (votes.imag, votes.real))
    return np.asarray(np.unwrap(np.arctan2(*(gaussian_filter1d(part, 1.5) for part in sums))))
