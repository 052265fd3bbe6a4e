"""A joint bound for blocked links, in which a long error costs at most a cap."""

from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.core.arrays import EPSILON, Array

MAX_BLOCK = 16
ANCHOR, LEVER, MEASURED, SLACK, RISE = slice(0, 3), slice(3, 5), 5, 6, 7


@dataclass(frozen=True)
class CappedBound:
    """The sum over K terms of (u / low)^2 where u < 0, and of min(u / high, cap)^2, is at most 1.

    A term's u is the lower median of the errors of N / K consecutive rows. The problem's
    `max_outliers` groups of terms are left out of the sum.
    """

    rows: Array
    """(N, 8). `MEASURED` is the scale times |x + R(heading) `LEVER` - `ANCHOR`|, plus the error, to
    within `SLACK`. In 2D x is at z = 0, and the anchor's z is good to within `RISE`."""
    terms: Array
    """Its group, low and high, (K, 3)."""
    cap: float

    def around(self, origin: Array) -> 'CappedBound':
        """In coordinates centred on `origin`, widened to absorb rounding."""
        rows = self.rows.copy()
        rows[:, SLACK] += 256 * EPSILON * np.abs(rows).sum(axis=1) + 1e-12
        rows[:, : len(origin)] -= origin
        return replace(self, rows=rows)


def costs(errors: Array, low: float | Array, high: float | Array, cap: float) -> Array:
    """What each term adds to the sum."""
    return np.asarray(np.maximum(errors / low, np.minimum(errors / high, cap)) ** 2)
