"""The tracker widens each range by its anchor's `position_error`, so the bound must not too."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from lfr_localizer.calibration.corrections.ranges import fit_corrections
from lfr_localizer.calibration.corrections.site import scatter_of
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.settings.model import Settings

_INDEPENDENT = 30
"""How many independent errors an anchor's ranges count as, against its stated position."""


def with_anchors_moved(samples: Samples, given: Collection[str], stated: Settings) -> Samples:
    """Each goes where its ranges put it, within its error. What is left is the ranges' own."""
    limits = [stated.position_error(name) for name in samples.anchors]
    if not any(limits):
        return samples
    errors, places = fit_corrections(samples, given, stated).errors(samples), samples.places.copy()
    inward = (places - samples.targets) / (samples.distances[:, None] + 1e-9)
    for group, (name, limit) in enumerate(zip(samples.anchors, limits, strict=True)):
        rows = samples.groups[samples.anchor] == group
        slopes = inward[rows]
        if not (samples.inferred or f'anchors.{name}.range_offset' in given):
            slopes = slopes - slopes.mean(axis=0)  # the offset will be fitted again
        places[rows] += _shift(slopes, errors[rows], limit) if limit else 0.0
    return replace(samples, places=places)


def _shift(slopes: Array, errors: Array, limit: float) -> Array:
    shift: Array = np.zeros(3)
    for _ in range(5):
        left = errors - slopes @ shift
        weights = _INDEPENDENT / len(left) / (scatter_of(left) ** 2 + left**2 / 4)
        normal = slopes.T * weights @ slopes + np.eye(3) / (limit / 2) ** 2
        shift = np.linalg.solve(normal, slopes.T @ (weights * errors)).astype(float)
    return shift * limit / max(float(lengths(shift)), limit)
