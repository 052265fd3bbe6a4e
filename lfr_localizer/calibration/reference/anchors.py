"""Take out of the ranges' errors what the anchors' `position_error` explains.

The tracker widens each range by that error, so the fitted bound must not count it again.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from lfr_localizer.calibration.corrections.ranges import fit_corrections
from lfr_localizer.calibration.corrections.site import scatter_of
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.least_squares import NormalEquations, from_prior, from_residuals, minimise
from lfr_localizer.settings.model import Settings

_INDEPENDENT = 30
"""How many independent errors an anchor's ranges count as, against its stated position."""


def with_anchors_moved(samples: Samples, given: Collection[str], stated: Settings) -> Samples:
    """Return the samples with each anchor moved, within its error, to where its ranges fit best."""
    limits = [stated.position_error(name) for name in samples.anchors]
    if not any(limits):
        return samples
    errors, places = fit_corrections(samples, given, stated).errors(samples), samples.places.copy()
    inward = (places - samples.targets) / (samples.distances[:, None] + 1e-9)
    for group, (name, limit) in enumerate(zip(samples.anchors, limits, strict=True)):
        if not limit:
            continue
        rows = samples.groups[samples.anchor] == group
        jacobian = inward[rows]
        if not (samples.inferred or f'anchors.{name}.range_offset' in given):
            jacobian = jacobian - jacobian.mean(axis=0)  # the offset will be fitted again
        places[rows] += _best_shift(jacobian, errors[rows], limit)
    return replace(samples, places=places)


def _best_shift(jacobian: Array, errors: Array, limit: float) -> Array:
    """Return the move of one anchor, of at most `limit` metres, that best explains its errors."""

    def linearise(shift: Array) -> NormalEquations:
        residuals = errors - jacobian @ shift
        weights = _INDEPENDENT / len(errors) / (scatter_of(residuals) ** 2 + residuals**2 / 4)
        prior = from_prior(-shift, np.eye(3) / (limit / 2) ** 2)
        return from_residuals(residuals, jacobian, weights) + prior

    start: Array = np.zeros(3)
    shift, _ = minimise(start, linearise, max_steps=5)
    return shift * limit / max(float(lengths(shift)), limit)
