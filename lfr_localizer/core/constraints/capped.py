"""A joint bound for blocked links, in which a long error costs at most a cap."""

from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import LEAST_PAD, ROUNDING, Array, Indices
from lfr_localizer.core.constraint import Constraint, Work

MAX_BLOCK = 16
_WORK = {2: Work(200, 2400, 1e-2), 3: Work(1000, 15_000, 1e-2)}
"""The set is smooth, so few cells come close to a face."""


@dataclass(frozen=True)
class CappedBound(Constraint):
    """The `costs` of K terms sum to at most 1, without those of `max_outliers` groups.

    A term's error is the lower median of the errors of a block of N / K consecutive ranges. The
    error of a range is measured - scale |x + R(heading) lever - anchor|, to within its slack.
    """

    anchors: Array
    """(N, 3). In 2D the target is at z = 0."""
    levers: Array
    """(N, 2)"""
    measured: Array
    slack: Array
    height_errors: Array
    """How far each anchor's z may be off, (N,)."""
    low: Array
    """The short error that costs 1, for each term, (K,). It is negative."""
    high: Array
    """The long error that would cost 1 if there were no cap, (K,)."""
    groups: Indices
    """Labels 0, 1, ... of the terms that are one outlier together, (K,)."""
    cap: float
    max_outliers: int
    dimension: int

    def compile(self) -> _kernel.Constraint:
        return _kernel.constraint('capped', **vars(self))

    def around(self, origin: Array) -> 'CappedBound':
        # The kernel allows for its own rounding. This is for that in moving the anchors.
        pad = 4 * ROUNDING * np.abs(self.anchors).sum(axis=1) + LEAST_PAD
        anchors = self.anchors.copy()
        anchors[:, : self.dimension] -= origin
        return replace(self, anchors=anchors, slack=self.slack + pad)

    def work(self, dimension: int) -> Work:
        return _WORK[dimension]

    def effort(self) -> float:
        return len(self.measured) / 4  # the kernel takes four at once


def costs(errors: Array, low: float | Array, high: float | Array, cap: float) -> Array:
    """(u / low)^2 for each short error u, and min(u / high, cap)^2 for each long one."""
    return np.asarray(np.maximum(errors / low, np.minimum(errors / high, cap)) ** 2)
