"""Try each model that the user's values allow, and keep the one with the smallest regions."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from lfr_localizer.calibration.bounds.carrying import carryings
from lfr_localizer.calibration.bounds.fitter import Fitter
from lfr_localizer.calibration.bounds.model import Model, period_of
from lfr_localizer.calibration.choice.probe import Probe
from lfr_localizer.calibration.corrections.site import far_too_long, gross
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array
from lfr_localizer.settings.parameters import parse_partial

_SMOOTHINGS = (3, 5, 8, 12, 20)
_MOST_SMOOTHED_SECONDS = 2.5
_ROUNDNESSES = (0.2, 0.5)
_CAPS = (1.5, 3.0)
_MOST_JOINT, _MOST_WAYS = 48, 64
_ROBUSTNESS, _SHORT_SECONDS = 1.1, 30.0
"""How much larger a region may be, in return for surviving a wrong anchor. A shorter run than this
may have missed one, so it pays more: by the cube of how much shorter it is."""
_AFTER_SPIKES = 2.0
"""And by this, if the run had spikes: the next may be of any size."""
_AFTER_BLOCKING = 2.0
"""And by this, for outliers or a cap, if a link was blocked however briefly: the next may last."""
_HEADING_WEIGHT = 0.15
"""A heading that is half as wide is then worth a region that is a tenth larger."""
_ROUNDS = ((12, 6), (40, 1))
"""How many updates to measure, and how many models go on."""
_MOST_COMPARED = 30_000


def choose(samples: Samples, given: Mapping[str, object]) -> Model:
    """First the model of the ranges alone, which rules whenever odometry fails; then the window.

    A long recording is judged by some evenly spaced stretches of it.
    """
    stride = math.ceil(len(samples) / _MOST_COMPARED)
    samples = samples.where(np.arange(len(samples)) // 3000 % stride == 0)
    fitter = Fitter(samples, given)
    models, alone = _candidates(samples, given), replace(samples, odometry=[])
    if not samples.odometry:
        return _smallest(models, fitter, alone)
    # An anchor that may be wrong throughout weakens the window too, so a model without one goes on.
    kinds = ([model for model in models if bool(model.outliers) == kind] for kind in (False, True))
    best = [_smallest(kind, fitter, alone) for kind in kinds if kind]
    is_open = not {'odometry.noise', 'odometry.max_spikes'} & set(given)
    max_age = parse_partial(given).odometry.max_age if 'odometry.max_age' in given else None
    windows = list(carryings(samples, max_age, with_caps=is_open))
    model = _smallest([replace(best[0], carrying=each) for each in windows], fitter, samples)
    return _smallest([replace(each, carrying=model.carrying) for each in best], fitter, samples)


def _smallest(models: list[Model], fitter: Fitter, samples: Samples) -> Model:
    """Measure them all roughly, and then the best few closely."""
    if len(models) == 1:
        return models[0]
    for_outliers, for_cap = _premiums(samples, fitter.corrections.errors(samples))
    probes: dict[Model, Probe] = {}
    total = len(models) + min(len(models), _ROUNDS[0][1])
    with tqdm(desc='comparing', total=total, unit=' models', disable=None, leave=False) as bar:
        for count, survivors in _ROUNDS:
            costs = {}
            for model in models:
                if model not in probes:
                    probes[model] = Probe(samples, fitter.fit(model).values)
                sizes, spans = probes[model].measure(count)
                sizes = np.sort(np.log(sizes * spans**_HEADING_WEIGHT))
                cut = len(sizes) // 4
                typical = sizes[cut : len(sizes) - cut].mean()  # a steadier median
                costs[model] = typical - math.log(
                    for_outliers if model.outliers else for_cap if model.cap else 1
                )
                bar.update()
            models = sorted(costs, key=costs.__getitem__)[:survivors]
    return models[0]


def _premiums(samples: Samples, errors: Array) -> tuple[float, float]:
    """How many times larger a region may be if it allows for outliers, or if it has a cap."""
    brevity = max(_SHORT_SECONDS / (np.ptp(samples.seconds) + 1e-3), 1.0) ** 3
    long = far_too_long(errors)
    was_blocked = any((long[rows[1:]] & long[rows[:-1]]).any() for rows in samples.members)
    for_cap = brevity * (_AFTER_BLOCKING if was_blocked else 1.0)
    return for_cap * _ROBUSTNESS * (_AFTER_SPIKES if gross(errors).mean() > 0.01 else 1.0), for_cap


def _candidates(samples: Samples, given: Mapping[str, object]) -> list[Model]:
    stated, count = parse_partial(given), len(samples.anchors)
    # A bound that the user gave is on the ranges as they have them. Anchors that move need their
    # earlier ranges, of which an ellipsoid says nothing.
    plain = any('noise.' in name for name in given) or any(map(stated.anchor_speed, samples.names))
    plain |= max(np.ptp(samples.places[rows], axis=0).max() for rows in samples.members) > 1

    longest = min(
        1 + _MOST_SMOOTHED_SECONDS / period_of(samples), len(samples) / len(samples.names) / 10
    )
    smoothings = [1, *(size for size in _SMOOTHINGS if size <= max(longest, 3) and not plain)]
    outliers = [q for q in range(4) if q == 0 or count >= max(stated.dimension + 1 + q, 4 * q)]
    if samples.mounts.any():  # each try then costs ten times as much
        smoothings, outliers = smoothings[::-2], outliers[:2]
    # The errors that a fitted path leaves say nothing of the ways in which it can move.
    shapes = _ROUNDNESSES[-1:] if samples.inferred else _ROUNDNESSES
    roundnesses = [None, *(() if plain or len(samples.names) > _MOST_JOINT else shapes)]
    sizes = [stated.smoothing.size] if 'smoothing.size' in given else smoothings
    outliers = [stated.max_outliers] if 'max_outliers' in given else outliers
    models = itertools.starmap(Model, itertools.product(sizes, outliers, roundnesses))
    capped = [Model(size, outliers[0], cap=cap) for size in sizes for cap in _CAPS if not plain]
    fits = [m for m in models if m.roundness is None or math.comb(count, m.outliers) <= _MOST_WAYS]
    return fits + capped
