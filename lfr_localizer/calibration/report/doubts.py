"""Reasons to doubt a fit, each with its likeliest cause."""

from collections.abc import Collection, Iterator

import numpy as np

from lfr_localizer.calibration.bounds.motion import top_speed
from lfr_localizer.calibration.corrections.ranges import MOST_DELAY, scatter_of
from lfr_localizer.calibration.reference.samples import Samples
from lfr_localizer.core.arrays import Array
from lfr_localizer.settings.model import Settings

_CHECK_TRUTH = "check the truth's frame and height, the anchors' positions and --truth-offset"


def doubts(
    samples: Samples, errors: Array, settings: Settings, given: Collection[str]
) -> Iterator[str]:
    scatter, typical = scatter_of(errors), float(np.median(samples.distances))
    jitter = scatter_of(np.concatenate([np.diff(errors[r], prepend=0) for r in samples.members]))
    offset, name = max((abs(settings.anchor(n).range_offset), n) for n in samples.names)
    widest = max(np.abs(settings.error_limits(n) or 0).max() for n in samples.names)
    if scatter > max(6 * jitter, 0.3) or scatter > 0.15 * typical:
        yield f'the ranges follow the truth only to {scatter:.2g} m; {_CHECK_TRUTH}'
    elif offset > max(0.7, 0.02 * typical) and f'anchors.{name}.range_offset' not in given:
        yield f'an offset of {offset:.2g} m for anchor {name!r} is implausible; {_CHECK_TRUTH}'
    elif abs(settings.range_scale - 1) > 0.15 and 'range_scale' not in given:
        yield f'a range_scale of {settings.range_scale:g} is implausible; {_CHECK_TRUTH}'
    if widest > max(30 * scatter, 0.5 * typical):
        yield (
            f'a noise bound of {widest:.3g} m is implausible where most errors are within '
            f'{2 * scatter:.2g} m; it covers spikes that too few anchors can outvote'
        )
    if abs(settings.input.delay) > 0.5 * MOST_DELAY and 'input.delay' not in given:
        yield (
            f'a delay of {settings.input.delay:g} s is implausible; if the truth is on another '
            'clock, give --truth-offset'
        )
    yield from _motion_doubts(samples, settings, given)


def _motion_doubts(samples: Samples, settings: Settings, given: Collection[str]) -> Iterator[str]:
    speed = settings.max_speed
    if 'max_speed' in given:
        if (seen := top_speed(samples, settings.dimension, 99)) > 1.05 * speed + 0.02:
            yield f'the truth moves at {seen:.3g} m/s, beyond max_speed; that voids the guarantee'
    elif speed < 0.02 and np.ptp(samples.targets, axis=0).max() < 0.1:
        yield f'the target stood still, so max_speed is {speed:g}; raise it if the target will move'
    elif not 0.02 <= speed <= 50:
        yield f'a max_speed of {speed:g} m/s is implausible; check --time-unit, and the truth'

    low, high = np.percentile(samples.heights(settings), [1, 99])
    floor, ceiling = settings.workspace.z or (low, high)
    if low < floor - 0.1 or high > ceiling + 0.1:
        yield f"the truth's height runs from {low:.3g} to {high:.3g} m, outside workspace.z"
