"""Fit a model without some of the run, and see whether it holds there."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from lfr_localizer.calibration.bounds.fitter import Fitter
from lfr_localizer.calibration.bounds.model import Model, blocks
from lfr_localizer.calibration.choice.probe import Probe
from lfr_localizer.calibration.corrections.site import Site
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Indices

_TIMES, _PLACES, _CHECKS = 5, 3, 25


class HeldOut(NamedTuple):
    """Shares of the updates left out that held the target."""

    by_time: float
    by_place: float | None
    """None if the run has no other place to try the fit on."""


def held_out(samples: Samples, given: Mapping[str, object], model: Model) -> HeldOut:
    by_time, site = _held(samples, given, model, blocks(len(samples), _TIMES)), Site(samples)
    by_place = None if site.is_one_spot else _held(samples, given, model, site.strips(_PLACES))
    return HeldOut(by_time, by_place)


def _held(samples: Samples, given: Mapping[str, object], model: Model, labels: Indices) -> float:
    """An update within the bounds holds by the guarantee. Some of the others are solved."""
    missed, total = 0.0, 0
    bounds_given = any(
        word in name for name in given for word in ('noise', 'raw_error', 'odometry.p')
    )
    for fold in tqdm(np.unique(labels), desc='checking', disable=None, leave=False):
        fitter = Fitter(samples, given, labels != fold)
        fit, rows = fitter.fit(model), fitter.updates(model.smoothing).rows
        rows = rows[labels[rows] == fold]
        total += len(rows)
        rows = rows if bounds_given else np.intersect1d(rows, fit.exceeded)
        probe, checked = Probe(samples, fit.values), rows[:: 1 + len(rows) // _CHECKS]
        missed += sum(not probe.holds(row) for row in checked) * len(rows) / max(len(checked), 1)
    return 1 - missed / total
