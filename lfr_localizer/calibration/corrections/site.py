"""How much of the site a run has seen.

Errors depend on the place, so the ranges of one link from one place are hardly more than one
observation, however many they are.
"""

import numpy as np

from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, Mask, lengths

_PLACES_ACROSS = 10
_PRIOR_SHARE = 0.5
"""Until shown otherwise, so much of the errors' variance is due to the place."""


def scatter_of(errors: Array) -> float:
    """Return a standard deviation from the median absolute error, which spikes cannot inflate."""
    return max(1.5 * float(np.median(np.abs(errors))), 1e-3)


def gross(errors: Array) -> Mask:
    """Return which errors are over ten standard deviations, and over half a metre."""
    return np.abs(errors) > max(10 * scatter_of(errors), 0.5)


class Site:
    """The path, measured against the box that holds it and the anchors."""

    def __init__(self, samples: Samples) -> None:
        self._samples, stride = samples, 1 + len(samples) // 500
        both = np.vstack([samples.places[::stride], samples.targets[::stride]])
        self.size = float(lengths(np.ptp(both, axis=0))) + 1e-3
        self.grain = self.size / _PLACES_ACROSS
        """Metres between two places that count as different."""

    @property
    def reach(self) -> float:
        """How far the target went from its middle, or an anchor from where it was usually."""
        return float(np.percentile(lengths(self._moves()), 99))

    @property
    def is_one_spot(self) -> bool:
        return self.reach < self.grain

    @property
    def breadth(self) -> float:
        """The same as `reach`, but across the main line of the path."""
        return float(np.percentile(np.abs(self._along_axes()[:, 1]), 99))

    def strips(self, count: int) -> Indices:
        """Label the samples by equally full strips, which lie across the main line of the path."""
        along = self._along_axes()[:, 0]
        return np.asarray(along.argsort(kind='stable').argsort() * count // len(along))

    def cells(self) -> Indices:
        """Label the samples by their link and their place."""
        steps = np.rint(self._moves() / self.grain).clip(-15, 15).astype(np.intp) + 15
        keys = self._samples.anchor * 32**3 + steps @ [1, 32, 32**2]
        return np.asarray(np.unique(keys, return_inverse=True)[1])

    def _along_axes(self) -> Array:
        moves = self._moves()
        return np.asarray(moves @ np.linalg.eigh(np.cov(moves.T))[1][:, ::-1])

    def _moves(self) -> Array:
        links = self._samples.targets - self._samples.places
        usual = np.array([np.median(links[rows], axis=0) for rows in self._samples.members])
        return np.asarray(links - usual[self._samples.anchor])


def weights_of(errors: Array, cells: Indices, channels: int) -> Array:
    """Return the inverse variance of each error, in 1/m².

    A spike is discounted as by Cauchy's loss. The errors of one of the `cells` share a part that is
    due to the place, so the more they are, the less each counts.
    """
    scatter = scatter_of(errors)
    usual = errors.clip(-3 * scatter, 3 * scatter)
    counts = np.bincount(cells)
    means = np.bincount(cells, usual) / counts
    within = np.mean((usual - means[cells]) ** 2)
    excess = max(float((means**2 - within / counts).sum()), 0.0)
    # Each channel's offset has used up one cell, and the prior counts for as many.
    by_place = (excess + channels * _PRIOR_SHARE * scatter**2) / len(counts)
    robust = 1 / (1 + (errors / (2 * scatter)) ** 2)
    return np.asarray(robust / (scatter**2 + counts[cells] * by_place))
