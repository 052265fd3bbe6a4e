"""What was chosen and how well it does, on one screen."""

import math
from dataclasses import dataclass

from lfr_localizer.calibration.choice.holdout import HeldOut
from lfr_localizer.calibration.report.fitted import Fitted
from lfr_localizer.calibration.report.gaps import gaps
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.robot import OdometrySettings

_CAVEAT = [
    'Fitted bounds are evidence, not proof. The guarantee holds only while errors and',
    'motion are like those seen here, so calibrate where and how the system will be used.',
]


@dataclass(frozen=True)
class Performance:
    """How the fitted parameters do on the run that they were fitted to."""

    held: HeldOut
    size: float
    """The median of the regions, in m² or m³."""
    robust_size: float | None
    """The same with one outlier allowed. None if there are too few anchors for that."""
    heading_span: float
    """The median, in radians."""


def percent(share: float) -> str:
    """Format a share, rounded down so that only all of them make 100 %."""
    return f'{math.floor(10_000 * share) / 100:.2f} %'


def report(fitted: Fitted, performance: Performance) -> list[str]:
    samples, settings, given = fitted.samples, fitted.settings, fitted.given

    def row(name: str, text: object, *also: str) -> str:
        is_given = any(each in given for each in (name, *also))
        return f'  {name + ":":16}{text}{" (given)" if is_given else ""}'

    lows, highs = zip(*fitted.limits, strict=True)
    noise = f'intervals from {min(lows):g} to {max(highs):g} m'
    if settings.noise.shape:
        noise = f'an ellipsoid, with each error within {min(highs):.2g} to {max(highs):.2g} m'
    elif cap := settings.noise.cap:
        noise = (
            f'jointly from {min(lows):g} to {max(highs):g} m; a long error is capped at {cap:.0%}'
        )
    size, unit = settings.smoothing.size, 'm²' if settings.dimension == 2 else 'm³'
    offsets = [settings.anchor(name).range_offset for name in samples.names]

    robust = 'too few anchors to outvote one'
    if settings.max_outliers:
        robust = f'the same, as max_outliers: {settings.max_outliers} allows for it'
    elif performance.robust_size is not None:
        robust = f'{performance.robust_size:.3g} {unit}, with max_outliers: 1'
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
        *_hold_outs(performance.held, fitted.reference),
        f'Median size: {performance.size:.3g} {unit}. If one anchor may be wrong throughout: '
        f'{robust}.',
        *_heading(performance.heading_span, settings),
        *gaps(fitted),
        *_CAVEAT,
    ]


def _hold_outs(held: HeldOut, reference: str) -> list[str]:
    by_time = f'With each fifth left out of the fit, {percent(held.by_time)} of its updates held'
    if held.by_place is None:
        return ['The hold-out fails for want of a second place to try the fit on.']
    return [
        f'{by_time} {reference};',
        f'with each third of the places left out, {percent(held.by_place)}.',
    ]


def _odometry(rule: OdometrySettings) -> str:
    return (
        f'within {rule.position_error:g} m + {rule.position_drift:g} m/s + '
        f'{rule.path_share:.1%} of the path; carries {rule.window} ranges for {rule.max_age:g} s'
        + (f', in blocks of {rule.block} that are capped at {rule.cap:.0%}' if rule.cap else '')
    )


def _heading(span: float, settings: Settings) -> list[str]:
    if not (settings.tags or settings.odometry.position_error is not None):
        return []
    limit = math.degrees(settings.tf.max_heading_span)
    caution = (
        f' Nav2 gets no transform until it is under {limit:.0f}°; a longer odometry.max_age, a '
        'better survey or tags farther apart narrow it.'
    )
    line = f'Median heading: {math.degrees(span):.0f}° wide.'
    return [line + caution if math.degrees(span) > limit else line]
