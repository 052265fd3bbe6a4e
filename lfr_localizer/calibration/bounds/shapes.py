"""The shapes that a bound on the errors can take. Each says how far it must be stretched."""

import itertools
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.bounds.allowance import Allowance
from lfr_localizer.calibration.bounds.motion import round_up
from lfr_localizer.calibration.bounds.updates import Updates
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, dots
from lfr_localizer.settings.model import Noise, Settings

_LEAST_BOUND = 0.005
_CENTRAL_PERCENT, _TAIL_PERCENT = 95, 99.9
_LEAST_SAMPLES = 10


@dataclass(frozen=True)
class Interval:
    """One interval for every anchor."""

    low: float
    high: float

    @classmethod
    def around(cls, errors: Array) -> 'Interval':
        """The central errors."""
        tails = [50 - _CENTRAL_PERCENT / 2, 50 + _CENTRAL_PERCENT / 2]
        # An anchor that is often wrong would otherwise set the shape for all.
        usual = np.abs(errors) <= 8 * np.median(np.abs(errors)) if len(errors) else []
        low, high = np.percentile(np.append(errors[usual], 0.0), tails)
        return cls(min(low, -_LEAST_BOUND), max(high, _LEAST_BOUND))

    @classmethod
    def fit(cls, updates: Updates, outliers: int) -> 'Interval':
        """Each end reaches its own tail, among the errors that `outliers` do not excuse."""
        central, errors = cls.around(updates.errors[updates.bounded]), updates.errors
        scores = central.scores(errors)
        kept = errors * (scores <= updates.worst(scores, outliers)[:, None])
        low, high = (np.percentile(each.max(axis=1), _TAIL_PERCENT) for each in (-kept, kept))
        return cls(min(-low, central.low), max(high, central.high))

    def stretch_by(self, metres: float) -> float:
        """What widening every range by so much adds to the stretch."""
        return 2 * metres / (self.high - self.low)

    def needs(self, updates: Updates, outliers: int) -> Array:
        """The stretch that holds each update's errors, but for the worst `outliers`, (U,)."""
        return updates.worst(self.scores(updates.errors), outliers)

    def scores(self, errors: Array) -> Array:
        return np.maximum(errors / self.low, errors / self.high)

    def widened(self, stretch: float, allowance: Allowance) -> 'Interval':
        low, high = (allowance.widened(stretch * end) for end in (self.low, self.high))
        return Interval(-round_up(-low), round_up(high))

    def parameters(self, samples: Samples, stated: Settings) -> dict[str, object]:
        return {'noise.min': self.low, 'noise.max': self.high}


@dataclass(frozen=True)
class EllipsoidShape:
    """The paper's Sigma, (M, M)."""

    shape: Array

    @classmethod
    def fit(cls, updates: Updates, outliers: int, roundness: float) -> 'EllipsoidShape':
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
        patterns = np.packbits(updates.bounded, axis=1)
        kinds = np.unique(patterns.view(f'V{patterns.shape[1]}').ravel(), return_inverse=True)[1]
        for rows in np.split(kinds.argsort(), np.bincount(kinds).cumsum()[:-1]):
            present = np.flatnonzero(updates.bounded[rows].any(axis=0))
            groups = updates.groups[present]
            if len(set(groups)) <= outliers:
                continue
            precision = np.linalg.inv(self.shape[np.ix_(present, present)])
            errors = updates.errors[np.ix_(rows, present)]
            pulls, gains = errors @ precision, np.zeros(len(rows))
            for omitted in itertools.combinations(set(groups), outliers) if outliers else ():
                out = (groups[:, None] == omitted).any(axis=1)
                block = np.linalg.inv(precision[out][:, out])
                gains = np.maximum(gains, dots(pulls[:, out] @ block, pulls[:, out]))
            squares[rows] = dots(errors, pulls) - gains
        return np.sqrt(np.maximum(squares, 0.0))

    def widened(self, stretch: float, allowance: Allowance) -> 'EllipsoidShape':
        return EllipsoidShape((allowance.gain * stretch) ** 2 * self.shape + allowance.shape)

    def parameters(self, samples: Samples, stated: Settings) -> dict[str, object]:
        """A listed anchor or tag that was not heard is taken to be as bad as the worst."""
        noise = Noise(
            anchors=tuple(sorted({*samples.names, *stated.anchors})), tags=tuple(stated.tags)
        )
        rows = list(map(noise.row, samples.names, samples.tags))
        shape = np.eye(len(noise.anchors) * max(len(noise.tags), 1)) * self.shape.diagonal().max()
        shape[np.ix_(rows, rows)] = (self.shape + self.shape.T) / 2
        values = [float(f'{value:.6g}') for value in shape.ravel()]
        return {'noise.anchors': noise.anchors, 'noise.tags': noise.tags, 'noise.shape': values}
