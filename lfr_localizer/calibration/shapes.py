"""The shapes that a bound on the errors can take. Each says how far it must be stretched."""

import itertools
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.motion import round_up
from lfr_localizer.calibration.updates import Updates
from lfr_localizer.core.arrays import Array, dots

_LEAST_BOUND = 0.005
_CENTRAL_PERCENT = 95
_LEAST_SAMPLES = 10


@dataclass(frozen=True)
class Interval:
    """One interval for every anchor."""

    low: float
    high: float

    @classmethod
    def fit(cls, updates: Updates) -> 'Interval':
        """The central errors."""
        tails = [50 - _CENTRAL_PERCENT / 2, 50 + _CENTRAL_PERCENT / 2]
        errors = updates.errors[updates.bounded]
        # An anchor that is often wrong would otherwise set the shape for all.
        usual = np.abs(errors) <= 8 * np.median(np.abs(errors)) if len(errors) else []
        low, high = np.percentile(np.append(errors[usual], 0.0), tails)
        return cls(min(low, -_LEAST_BOUND), max(high, _LEAST_BOUND))

    def stretch_by(self, metres: float) -> float:
        """What widening every range by so much adds to the stretch."""
        return 2 * metres / (self.high - self.low)

    def needs(self, updates: Updates, outliers: int) -> Array:
        """The stretch that holds each update's errors, but for the worst `outliers`, (U,)."""
        return all_but(np.maximum(updates.errors / self.low, updates.errors / self.high), outliers)

    def parameters(self, stretch: float, names: list[str], listed: list[str]) -> dict[str, object]:
        return {
            'noise.min': -round_up(-stretch * self.low),
            'noise.max': round_up(stretch * self.high),
        }


@dataclass(frozen=True)
class Ellipsoid:
    """The paper's Sigma, (M, M)."""

    shape: Array

    @classmethod
    def fit(cls, updates: Updates, outliers: int, roundness: float) -> 'Ellipsoid':
        """The errors' second moments, moved by the share `roundness` towards a sphere."""
        errors, counts = updates.errors, updates.bounded.sum(axis=0)
        if outliers:  # what they will excuse must not shape the bound
            limits = 1.5 * np.percentile(np.abs(errors), _CENTRAL_PERCENT, axis=0)
            limits = np.minimum(limits, 10 * np.median(limits))
            errors = np.clip(errors, -limits, limits)
        errors = errors / np.sqrt(np.maximum(counts, 1))
        moments = errors.T @ errors
        variances = moments.diagonal()
        unknown = np.diag((counts < _LEAST_SAMPLES) * variances.max())
        sphere = (roundness * variances.mean() + _LEAST_BOUND**2 / 4) * np.eye(len(moments))
        return cls((1 - roundness) * moments + unknown + sphere)

    def stretch_by(self, metres: float) -> float:
        """The tracker's ellipsoid takes in the corners of the box by which ranges widen."""
        return metres * float(np.sqrt((1 / self.shape.diagonal()).sum()))

    def needs(self, updates: Updates, outliers: int) -> Array:
        """With P = inv(Sigma) and g = P u, leaving S out lowers u' P u by g_S' inv(P_SS) g_S."""
        squares = np.zeros(len(updates))
        changes = np.flatnonzero(np.diff(updates.bounded, axis=0).any(axis=1)) + 1
        for first, last in itertools.pairwise([0, *changes, len(updates)]):
            present = np.flatnonzero(updates.bounded[first:last].any(axis=0))
            if len(present) <= outliers:
                continue
            precision = np.linalg.inv(self.shape[np.ix_(present, present)])
            errors = updates.errors[first:last, present]
            pulls = errors @ precision
            squares[first:last] = dots(errors, pulls)
            if outliers:
                ways = np.array(list(itertools.combinations(range(len(present)), outliers)))
                blocks = np.linalg.inv(precision[ways[:, :, None], ways[:, None]])
                gains = np.einsum('uwi,wij,uwj->uw', pulls[:, ways], blocks, pulls[:, ways])
                squares[first:last] -= gains.max(axis=1)
        return np.sqrt(np.maximum(squares, 0.0))

    def parameters(self, stretch: float, names: list[str], listed: list[str]) -> dict[str, object]:
        """An anchor that is `listed` but was not heard is taken to be as bad as the worst."""
        names = [*names, *(name for name in listed if name not in names)]
        shape = np.eye(len(names)) * self.shape.diagonal().max()
        shape[: len(self.shape), : len(self.shape)] = (self.shape + self.shape.T) / 2
        values = [float(f'{value:.5g}') for value in stretch**2 * shape.ravel()]
        return {'noise.anchors': names, 'noise.shape': values}


def all_but(scores: Array, outliers: int) -> Array:
    """The greatest of each row of (U, M) scores, once the `outliers` greatest are excused."""
    return np.sort(np.pad(scores, [(0, 0), (outliers, 0)]), axis=1)[:, -1 - outliers]
