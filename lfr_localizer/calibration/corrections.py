"""Fit range = scale * distance + offset, at a delay, with a loss that spikes cannot pull."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.errors import InputError
from lfr_localizer.settings.model import Settings

MOST_DELAY = 1.0
_MOST_SCALE = 2.0
_WORTHWHILE = 0.995
"""A delay is kept only if it cuts the typical error to this share."""
_MOST_SAMPLES = 20_000


@dataclass(frozen=True)
class Corrections:
    scale: float
    offsets: Array
    """One for each anchor."""

    def apply(self, samples: Samples) -> Array:
        return (samples.ranges - self.offsets[samples.anchor]) / self.scale

    def errors(self, samples: Samples) -> Array:
        return self.apply(samples) - samples.distances

    def parameters(self, names: list[str]) -> dict[str, object]:
        return dict(zip(_parameter_names(names), [self.scale, *self.offsets.tolist()], strict=True))


def scatter_of(errors: Array) -> float:
    """A standard deviation that spikes cannot inflate."""
    return max(1.5 * float(np.median(np.abs(errors))), 1e-3)


def fit_corrections(
    samples: Samples, given: Collection[str], stated: Settings, seen: Mask | bool = True
) -> Corrections:
    """Fit to the samples that are `seen`. What is `given` keeps the value that `stated` holds."""
    distances, anchor, members = samples.distances, samples.anchor, samples.members
    free = np.array([name not in given for name in _parameter_names(samples.names)])
    scale, offsets = (
        stated.range_scale,
        np.array([stated.anchor(n).range_offset for n in samples.names]),
    )
    excess = samples.ranges - scale * distances
    offsets = np.where(free[1:], [np.median(excess[rows]) for rows in members], offsets)
    # Offsets alone explain a target whose distances hardly change.
    spread = max(np.ptp(distances[rows]) for rows in members)
    free[0] &= spread > 10 * scatter_of(np.diff(excess[max(members, key=len)], prepend=0) / 2**0.5)

    for _ in range(15):  # reweighted least squares, with the offsets eliminated
        errors = samples.ranges - scale * distances - offsets[anchor]
        weights = (seen + 1e-9) / (1 + (errors / (2 * scatter_of(errors))) ** 2)
        share = free[1:] / np.bincount(anchor, weights)
        bias, middle = (share * np.bincount(anchor, weights * x) for x in (errors, distances))
        spokes = distances - middle[anchor]
        step = free[0] * (weights * spokes) @ errors / ((weights * spokes) @ spokes + 1e-12)
        scale, offsets = scale + step, offsets + bias - step * middle

    ratio = scale if free[0] else np.median(samples.ranges) / max(np.median(distances), 1e-3)
    if 'range_scale' not in given and not 1 / _MOST_SCALE < ratio < _MOST_SCALE:
        raise InputError(
            f'the ranges are {ratio:.4g} times the true distances; check --range-unit, the '
            "anchors' positions and --truth-offset, or give -p range_scale:=1 if that is an offset"
        )
    scale = round(float(scale), 4) if free[0] else stated.range_scale
    return Corrections(scale, np.where(free[1:], offsets.round(4), offsets))


def fit_delay(samples: Samples, given: Collection[str], stated: Settings) -> float:
    """How much earlier than their stamps the ranges fit best; 0 if the motion does not show it."""
    samples = samples.where(np.arange(len(samples)) % (1 + len(samples) // _MOST_SAMPLES) == 0)

    def typical_error(delay: float) -> float:
        shifted = samples.earlier(delay)
        errors = fit_corrections(shifted, given, stated).errors(shifted)
        return float(np.exp(np.log(errors**2 + (2 * scatter) ** 2).mean() / 2))

    scatter = scatter_of(fit_corrections(samples, given, stated).errors(samples))
    best = 0.0
    for step in MOST_DELAY / 5.0 ** np.arange(1, 5):
        best = min(best + step * np.arange(-4, 5), key=typical_error)
    return round(float(best), 3) if typical_error(best) < _WORTHWHILE * typical_error(0) else 0.0


def _parameter_names(names: list[str]) -> list[str]:
    return ['range_scale', *(f'anchors.{name}.range_offset' for name in names)]
