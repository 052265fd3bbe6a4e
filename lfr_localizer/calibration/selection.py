"""Try each model that the user's values allow, and keep the one with the smallest regions."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
from scipy.stats import trim_mean
from tqdm import tqdm

from lfr_localizer.calibration.corrections import fit_corrections
from lfr_localizer.calibration.model import (
    Bound,
    Model,
    blocks,
    fit_bound,
    margin_for,
    period_of,
    smoothing_parameters,
)
from lfr_localizer.calibration.probe import Probe
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.calibration.updates import Updates, find_updates
from lfr_localizer.core.arrays import Mask
from lfr_localizer.settings.parameters import parse_partial

_SMOOTHINGS = (3, 5, 8, 12, 20)
_MOST_SMOOTHED_SECONDS = 2.5
_ROUNDNESSES = (0.2, 0.5)
_MOST_JOINT_ANCHORS, _MOST_WAYS = 32, 64
_ROBUSTNESS = 1.1
"""How much larger a region may be, in return for surviving a wrong anchor."""
_ROUNDS = ((12, 8), (48, 1))
"""How many updates to measure, and how many models go on."""
_MOST_COMPARED = 30_000
_FOLDS, _CHECKS = 5, 25


class Fitter:
    """Fits models to the samples that are `seen`. The `given` values always prevail."""

    def __init__(
        self, samples: Samples, given: Mapping[str, object], seen: Mask | None = None
    ) -> None:
        self._samples, self._given, self._stated = samples, given, parse_partial(given)
        self._seen = np.ones(len(samples), dtype=bool) if seen is None else seen
        self.corrections = fit_corrections(samples, given, self._stated, self._seen)
        self.margin = margin_for(samples, self.corrections)
        self._updates: dict[int, Updates] = {}

    def updates(self, smoothing: int) -> Updates:
        if smoothing not in self._updates:
            settings = parse_partial({**self._smoothing(smoothing), **self._given})
            self._updates[smoothing] = find_updates(self._samples, self.corrections, settings)
        return self._updates[smoothing]

    def bound(self, model: Model) -> Bound:
        updates = self.updates(model.smoothing)
        return fit_bound(model, updates.where(self._seen[updates.rows]), self.margin)

    def values(self, bound: Bound) -> dict[str, object]:
        names, stated = self._samples.names, self._stated
        values = bound.parameters(names, list(stated.anchors))
        if stated.noise.shape:
            values = {name: value for name, value in values.items() if 'noise.' not in name}
        smoothing = self._smoothing(bound.model.smoothing)
        return {**self.corrections.parameters(names), **smoothing, **values, **self._given}

    def _smoothing(self, size: int) -> Mapping[str, object]:
        return smoothing_parameters(size, self._samples, self.corrections)


def choose(samples: Samples, given: Mapping[str, object]) -> Model:
    """A long recording is judged by some evenly spaced stretches of it."""
    samples = samples.where(
        np.arange(len(samples)) // 3000 % -(-len(samples) // _MOST_COMPARED) == 0
    )
    fitter, models = Fitter(samples, given), _candidates(samples, given)
    if len(models) == 1:
        return models[0]
    probes: dict[Model, Probe] = {}
    total = len(models) + min(len(models), _ROUNDS[0][1])
    with tqdm(desc='comparing', total=total, unit=' models', disable=None, leave=False) as bar:
        for count, survivors in _ROUNDS:
            costs = {}
            for model in models:
                if model not in probes:
                    values = fitter.values(fitter.bound(model))
                    probes[model] = Probe(samples, values)
                typical = trim_mean(np.log(probes[model].sizes(count)), 0.25)  # a steadier median
                costs[model] = typical - math.log(_ROBUSTNESS) * (model.outliers > 0)
                bar.update()
            models = sorted(costs, key=costs.__getitem__)[:survivors]
    return models[0]


def held_out(samples: Samples, given: Mapping[str, object], model: Model) -> float:
    """The share of updates that hold the truth, when each fifth in turn is left out of the fit.

    An update within the bounds holds it by the guarantee. Some of the others are solved.
    """
    labels, missed, total = blocks(len(samples), _FOLDS), 0.0, 0
    for fold in tqdm(range(_FOLDS), desc='checking', disable=None, leave=False):
        fitter = Fitter(samples, given, labels != fold)
        bound, updates = fitter.bound(model), fitter.updates(model.smoothing)
        unseen = updates.where(labels[updates.rows] == fold)
        bounds_given = any('noise.' in name or 'raw_error' in name for name in given)
        rows = unseen.rows if bounds_given else unseen.rows[bound.exceeded(unseen)]
        probe, checked = Probe(samples, fitter.values(bound)), rows[:: 1 + len(rows) // _CHECKS]
        missed += sum(not probe.holds(row) for row in checked) * len(rows) / max(len(checked), 1)
        total += len(unseen)
    return 1 - missed / total


def _candidates(samples: Samples, given: Mapping[str, object]) -> list[Model]:
    stated, count = parse_partial(given), len(samples.names)
    # A bound that the user gave is on the ranges as they have them. Anchors that move need their
    # earlier ranges, of which an ellipsoid says nothing.
    plain = any('noise.' in name for name in given) or any(map(stated.anchor_speed, samples.names))
    plain |= max(np.ptp(samples.places[rows], axis=0).max() for rows in samples.members) > 1

    longest = min(1 + _MOST_SMOOTHED_SECONDS / period_of(samples), len(samples) / count / 10)
    smoothings = [1, *(size for size in _SMOOTHINGS if size <= max(longest, 3) and not plain)]
    outliers = [q for q in range(4) if q == 0 or count >= max(stated.dimension + 1 + q, 4 * q)]
    roundnesses = [None, *(() if plain or count > _MOST_JOINT_ANCHORS else _ROUNDNESSES)]
    models = itertools.starmap(
        Model,
        itertools.product(
            [stated.smoothing.size] if 'smoothing.size' in given else smoothings,
            [stated.max_outliers] if 'max_outliers' in given else outliers,
            roundnesses,
        ),
    )
    return [m for m in models if m.roundness is None or math.comb(count, m.outliers) <= _MOST_WAYS]
