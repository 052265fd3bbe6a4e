"""Reasons to distrust a fit, each with its likeliest cause."""

from collections.abc import Iterator

import numpy as np

from lfr_localizer.calibration.corrections.ranges import MOST_DELAY
from lfr_localizer.calibration.corrections.site import scatter_of
from lfr_localizer.calibration.motion.limits import top_speed
from lfr_localizer.calibration.report.fitted import Fitted
from lfr_localizer.calibration.report.summary import percent
from lfr_localizer.calibration.trials import Performance
from lfr_localizer.notices import Trouble

_LEAST_HELD, _MOST_INCONSISTENT = 0.99, 0.05
_CHECK_TRUTH = "check the truth's frame and height, the anchors' positions and --truth-offset"
_CHECK_ANCHORS = "check the anchors' positions, workspace.z and max_speed"


def reasons_to_distrust(fitted: Fitted, performance: Performance) -> list[Trouble]:
    """Return what is implausible in a fit, or failed in its trials."""
    reasons = *_of_ranges(fitted), *_of_motion(fitted), *_of_trials(performance)
    return [Trouble('do not trust this fit', reason) for reason in reasons]


def _of_trials(performance: Performance) -> Iterator[str]:
    if performance.held is not None and performance.held < _LEAST_HELD:
        yield (
            f'it fails its own hold-out by place, where {percent(performance.held)} of updates '
            'held the truth; record more of the site, and check any bound that you gave'
        )
    elif performance.inconsistent > _MOST_INCONSISTENT:
        yield (
            f'{performance.inconsistent:.0%} of the updates of this very run are INCONSISTENT; '
            'check any bound that you gave'
        )


def _of_ranges(fitted: Fitted) -> Iterator[str]:
    samples, settings, given = fitted.samples, fitted.settings, fitted.given
    errors = fitted.corrections.errors(samples)
    check = _CHECK_ANCHORS if samples.inferred else _CHECK_TRUTH
    scatter, typical = scatter_of(errors), float(np.median(samples.distances))
    jitter = scatter_of(np.concatenate([np.diff(errors[r], prepend=0) for r in samples.members]))
    # An offset that all anchors share is the sensor's own, and noisy sensors differ by more.
    offsets = {name: settings.offset(name) for name in samples.names}
    common = float(np.median(list(offsets.values())))
    apart, name = max((abs(offset - common), name) for name, offset in offsets.items())
    widest = -np.min(fitted.limits)  # a bound that is wide on the long side alone costs little
    follows_loosely = scatter > max(6 * jitter, 0.3) or scatter > max(0.15 * typical, 2 * jitter)
    is_one_offset_odd = apart > max(0.7, 0.02 * typical, 4 * jitter)
    is_common_offset_odd = abs(common) > max(1.0, typical / 2)
    is_offset_fitted = f'anchors.{name}.range_offset' not in given
    if follows_loosely:
        yield f'the ranges follow {fitted.reference} only to {scatter:.2g} m; {check}'
    elif is_offset_fitted and (is_one_offset_odd or is_common_offset_odd):
        yield f'an offset of {offsets[name]:.2g} m for anchor {name!r} is implausible; {check}'
    elif abs(settings.range_scale - 1) > 0.15 and 'range_scale' not in given:
        yield f'a range_scale of {settings.range_scale:g} is implausible; {check}'
    if widest > max(30 * scatter, 0.5 * typical):
        yield (
            f'a noise bound of {widest:.3g} m is implausible where most errors are within '
            f'{2 * scatter:.2g} m; it covers spikes that too few anchors can outvote'
        )
    if abs(settings.input.delay) > 0.5 * MOST_DELAY and 'input.delay' not in given:
        other, remedy = 'truth', 'give --truth-offset'
        if samples.inferred:
            other, remedy = 'odometry', 'synchronise it'
        yield (
            f'a delay of {settings.input.delay:g} s is implausible; if the {other} is on another '
            f'clock, {remedy}'
        )


def _of_motion(fitted: Fitted) -> Iterator[str]:
    samples, settings, speed = fitted.samples, fitted.settings, fitted.settings.max_speed
    if 'max_speed' in fitted.given:
        # A fitted path wavers with the ranges, so only a lasting speed tells against the bound.
        if samples.inferred:
            seen, margin = top_speed(samples, settings.dimension, percentile=80, over=3.0), 1.2
        else:
            seen, margin = top_speed(samples, settings.dimension, percentile=99), 1.05
        if seen > margin * speed + 0.02:
            yield (
                f'{fitted.reference} moves at {seen:.3g} m/s, beyond max_speed; that voids the '
                'guarantee'
            )
    elif speed < 0.02 and np.ptp(samples.targets, axis=0).max() < 0.1:
        yield f'the target stood still, so max_speed is {speed:g}; raise it if the target will move'
    elif not 0.02 <= speed <= 50:
        yield f'a max_speed of {speed:g} m/s is implausible; check --time-unit, and the truth'

    low, high = np.percentile(samples.heights(settings), [1, 99])
    floor, ceiling = settings.workspace.z or (low, high)
    if (low < floor - 0.1 or high > ceiling + 0.1) and not samples.inferred:
        yield f"the truth's height runs from {low:.3g} to {high:.3g} m, outside workspace.z"
