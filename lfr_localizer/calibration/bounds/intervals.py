"""Fit intervals to the same copies, where the likelihood bound does not serve."""

import numpy as np

from lfr_localizer.calibration.bounds.copies import HELD_PERCENT, MARGIN, Copied, Copies
from lfr_localizer.calibration.motion.limits import round_up
from lfr_localizer.core.arrays import Array

_NEW_OFFSET_DEVIATIONS = 3.0
"""A listed anchor that was not heard may be off the common offset by so many."""


def fit_intervals(copies: Copies, blocks: int) -> dict[str, object]:
    """Return `noise.min` and `noise.max`, from copies of so many blocks of ranges."""
    settings = copies.settings
    kept = [_without_outliers(copies, copied) for copied in copies.of_blocks(blocks)]
    short, long = _end(kept, sign=-1), _end(kept, sign=1)
    values: dict[str, object] = {'noise.min': -short, 'noise.max': long}
    if settings.smoothing.size > 1:
        values['smoothing.raw_error'] = max(short, long)
    if settings.noise.min is None and settings.noise.max is None:
        doubt = _NEW_OFFSET_DEVIATIONS * copies.corrections.offset_spread
        for name in settings.anchors.keys() - copies.samples.anchors:
            values[f'anchors.{name}.noise.min'] = -round_up(short + doubt)
            values[f'anchors.{name}.noise.max'] = round_up(long + doubt)
    return values


def _end(blocks: list[Array], sign: int) -> float:
    """Return how far to one side of 0 the errors of nearly every copy stay, with the margin."""
    farthest = [(sign * errors).max(axis=1) for errors in blocks]
    return round_up(MARGIN * float(np.percentile(farthest, HELD_PERCENT)))


def _without_outliers(copies: Copies, copied: Copied) -> Array:
    """Set the errors of the worst anchors to 0; or with too few anchors, the worst errors."""
    samples, outliers, errors = copies.samples, copies.settings.max_outliers, copied.errors
    groups = np.arange(len(copied.rows))
    if len(samples.anchors) > outliers:
        groups = samples.groups[samples.anchor[copied.rows]]
    sizes = np.abs(errors)
    for _ in range(outliers):
        is_worst = groups == groups[sizes.argmax(axis=1), None]
        errors, sizes = errors * ~is_worst, sizes * ~is_worst
    return errors
