"""What was chosen and how well it does, on one screen."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from lfr_localizer.calibration.reference.samples import Samples
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.robot import Odometry

_SHORT_SECONDS = 60
_SHORT = 'So short a recording may have missed a blocked anchor: record longer, or allow for one.'
_CAVEAT = [
    'Fitted bounds are evidence, not proof. The guarantee holds only while errors and',
    'motion are like those seen here, so calibrate where and how the system will be used.',
]


@dataclass(frozen=True)
class Outcome:
    held: float
    """The share of updates that held the truth, on data left out of the fit."""
    size: float
    robust_size: float | None
    """With one outlier allowed. None if there are too few anchors for that."""

    @property
    def percent(self) -> str:
        return f'{math.floor(10_000 * self.held) / 100:.2f} %'


def report(
    samples: Samples, settings: Settings, given: Collection[str], outcome: Outcome
) -> list[str]:
    def row(name: str, text: object, *also: str) -> str:
        is_given = any(each in given for each in (name, *also))
        return f'  {name + ":":16}{text}{" (given)" if is_given else ""}'

    limits = [
        settings.error_limits(*c) or (0, 0) for c in zip(samples.names, samples.tags, strict=True)
    ]
    lows, highs = zip(*limits, strict=True)
    noise = f'intervals from {min(lows):g} to {max(highs):g} m'
    if settings.noise.shape:
        noise = f'an ellipsoid, with each error within {min(highs):.2g} to {max(highs):.2g} m'
    size, unit = settings.smoothing.size, 'm²' if settings.dimension == 2 else 'm³'
    offsets = [settings.anchor(name).range_offset for name in samples.names]

    robust = 'too few anchors to outvote one'
    if settings.max_outliers:
        robust = f'the same, as max_outliers: {settings.max_outliers} allows for it'
    elif outcome.robust_size is not None:
        robust = f'{outcome.robust_size:.3g} {unit}, with max_outliers: 1'
    seconds = samples.seconds[-1] - samples.seconds[0]
    return [
        f'Fitted to {len(samples)} ranges from {len(samples.anchors)} anchors in {seconds:.0f} s:',
        row('range_scale', f'{settings.range_scale:g}')
        + f', with offsets from {min(offsets):g} to {max(offsets):g} m',
        row('input.delay', f'{settings.input.delay:g} s'),
        row('smoothing.size', f'{size} ranges' if size > 1 else '1 (none)'),
        row('noise', noise, 'noise.shape', 'noise.min', 'noise.max'),
        row('max_outliers', settings.max_outliers),
        row('max_speed', f'{settings.max_speed:g} m/s'),
        *([row('workspace.z', list(settings.workspace.z))] if settings.workspace.z else []),
        *([row('odometry', _odometry(settings.odometry))] if samples.odometry else []),
        f'With each fifth left out of the fit, {outcome.percent} of its updates held the truth.',
        f'Median size: {outcome.size:.3g} {unit}. If one anchor may be wrong throughout: {robust}.',
        *([_SHORT] if seconds < _SHORT_SECONDS and outcome.robust_size is not None else []),
        *_CAVEAT,
    ]


def _odometry(rule: Odometry) -> str:
    return (
        f'within {rule.position_error:g} m + {rule.position_drift:g} m/s + '
        f'{rule.path_share:.1%} of the path; carries {rule.window} ranges for {rule.max_age:g} s'
    )
