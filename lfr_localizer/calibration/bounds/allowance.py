"""What a bound must allow for, besides the errors that the run showed."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.corrections.ranges import Corrections
from lfr_localizer.calibration.corrections.site import Site
from lfr_localizer.calibration.corrections.terms import DELAY
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.settings.model import Settings

_DEVIATIONS, _DEVIATIONS_WITHOUT_TRUTH = 2.0, 4.0
"""Of the corrections' doubt. With no truth it rests on priors, which a site can break."""
_LAG = 0.1
_LEAST_ERROR, _GAIN = 0.05, 1.1
"""Metres, and a factor, for what may hide in a path which was fitted to the same ranges."""


@dataclass(frozen=True)
class Allowance:
    """A bound of shape Sigma becomes gain^2 Sigma + `shape`."""

    gain: float
    shape: Array
    """(M, M)"""

    def with_lag(self, speed: float, seconds: float) -> 'Allowance':
        """A line through `seconds` of ranges lags a change of `speed` that the run never made."""
        return Allowance(
            self.gain, self.shape + (_LAG * speed * seconds) ** 2 * np.eye(len(self.shape))
        )

    def widened(self, error: float) -> float:
        """A bound on each error alone, of either sign."""
        size = np.sqrt((self.gain * error) ** 2 + self.shape.diagonal().max())
        return float(np.copysign(size, error))


def allowance_for(samples: Samples, corrections: Corrections, stated: Settings) -> Allowance:
    """The corrections' doubt as it acts over the site, and what a fitted path has absorbed."""
    dimension, channels = stated.dimension, np.arange(len(samples.names))
    links, covariance = Site(samples).links(dimension), corrections.covariance
    shapes = []
    for link, distances in zip(links, lengths(links) + 1e-9, strict=True):
        slopes = corrections.terms.jacobian(channels, distances, 0 * distances).toarray()
        # A delay acts through a velocity that may point any way.
        rates = stated.max_speed * link[:, :dimension] / distances[:, None] / np.sqrt(dimension)
        shapes.append(slopes @ covariance @ slopes.T + covariance[DELAY, DELAY] * rates @ rates.T)
    shape = np.mean(shapes, axis=0)
    if not samples.inferred:
        return Allowance(1.0, _DEVIATIONS**2 * shape)
    gain = _GAIN * spare_share(samples, dimension) ** -0.25
    floor = _LEAST_ERROR**2 * np.eye(len(shape))
    return Allowance(gain, _DEVIATIONS_WITHOUT_TRUTH**2 * shape + floor)


def spare_share(samples: Samples, dimension: int) -> float:
    """The share of the errors' variance that a fitted path leaves. Each dimension takes one."""
    return max(len(samples.anchors) - dimension, 1) / len(samples.anchors)
