"""Fit range = scale * distance + offset, at a delay, with a loss that spikes cannot pull."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.reference.samples import Samples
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
    """One for each channel: the sum of its anchor's and its tag's."""
    values: dict[str, object]
    """The same, as parameters."""

    def apply(self, samples: Samples) -> Array:
        return (samples.ranges - self.offsets[samples.anchor]) / self.scale

    def errors(self, samples: Samples) -> Array:
        return self.apply(samples) - samples.distances


def scatter_of(errors: Array) -> float:
    """A standard deviation that spikes cannot inflate."""
    return max(1.5 * float(np.median(np.abs(errors))), 1e-3)


def fit_corrections(
    samples: Samples, given: Collection[str], stated: Settings, seen: Mask | bool = True
) -> Corrections:
    """Fit to the samples that are `seen`. What is `given` keeps the value that `stated` holds."""
    distances, anchor, members = samples.distances, samples.anchor, samples.members
    names, start, terms = _offset_terms(samples, stated)
    free = np.array([name not in given for name in ['range_scale', *names]])
    excess = samples.ranges - stated.range_scale * distances
    # Offsets alone explain a target whose distances hardly change.
    spread = max(np.ptp(distances[rows]) for rows in members)
    free[0] &= spread > 10 * scatter_of(np.diff(excess[max(members, key=len)], prepend=0) / 2**0.5)

    state = np.append(stated.range_scale, start)
    medians = [np.median(excess[rows]) for rows in members] - terms @ start
    state[1:] += np.linalg.lstsq(terms * free[1:], medians, rcond=None)[0]
    for _ in range(15):  # reweighted least squares
        errors = samples.ranges - state[0] * distances - (terms @ state[1:])[anchor]
        weights = (seen + 1e-9) / (1 + (errors / (2 * scatter_of(errors))) ** 2)
        totals, moments, pulls = (np.bincount(anchor, weights * x) for x in (1, distances, errors))
        cross = moments @ terms
        normal = np.block(
            [[weights @ distances**2, cross], [cross[:, None], terms.T * totals @ terms]]
        )
        pull = np.append(weights * distances @ errors, pulls @ terms)
        state[free] += np.linalg.lstsq(normal[np.ix_(free, free)], pull[free], rcond=1e-12)[0]
    scale = state[0]

    ratio = scale if free[0] else np.median(samples.ranges) / max(np.median(distances), 1e-3)
    if 'range_scale' not in given and not 1 / _MOST_SCALE < ratio < _MOST_SCALE:
        raise InputError(
            f'the ranges are {ratio:.4g} times the true distances; check --range-unit, the '
            "anchors' positions and --truth-offset, or give -p range_scale:=1 if that is an offset"
        )
    state = np.where(free, state.round(4), np.append(stated.range_scale, start))
    values = dict(zip(['range_scale', *names], state.tolist(), strict=True))
    return Corrections(float(state[0]), terms @ state[1:], values)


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


def _offset_terms(samples: Samples, stated: Settings) -> tuple[list[str], Array, Array]:
    """The offsets' names and stated values, and which of them each channel sums, (M, P).

    The first tag's offset is taken into the anchors'.
    """
    tags = [
        t
        for i, t in enumerate(sorted(set(samples.tags)))
        if t and (i or stated.tags[t].range_offset)
    ]
    names = [f'anchors.{a}.range_offset' for a in samples.anchors]
    names += [f'tags.{tag}.range_offset' for tag in tags]
    values = [stated.anchor(a).range_offset for a in samples.anchors]
    values += [stated.tags[tag].range_offset for tag in tags]
    terms = [[name == a for name in samples.names] for a in samples.anchors]
    terms += [[own == tag for own in samples.tags] for tag in tags]
    return names, np.array(values), np.array(terms, dtype=float).T
