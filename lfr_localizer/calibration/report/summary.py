"""What was fitted and how well it does, on one screen."""

import math

from lfr_localizer.calibration.report.fitted import Fitted
from lfr_localizer.calibration.report.gaps import gaps
from lfr_localizer.calibration.trials import Performance
from lfr_localizer.core.arrays import lengths
from lfr_localizer.settings.likelihood import LikelihoodSettings
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.robot import OdometrySettings

_CAVEAT = [
    'Fitted bounds are evidence, not proof. The guarantee holds only while errors and',
    'motion are like those seen here, so calibrate where and how the system will be used.',
]
_WITHOUT_TRUTH = [
    'With no truth, the run cannot show how often the regions hold: an error that moves',
    'the whole path leaves no trace. To see that, replay a run with --truth, or put the',
    'tag on a measured spot and give --truth-point.',
]


def percent(share: float) -> str:
    """Format a share, rounded down so that only all of them make 100 %."""
    return f'{math.floor(10_000 * share) / 100:.2f} %'


def report(fitted: Fitted, performance: Performance) -> list[str]:
    samples, settings, given = fitted.samples, fitted.settings, fitted.given

    def row(name: str, text: object, *also: str) -> str:
        is_given = any(each in given for each in (name, *also))
        return f'  {name + ":":16}{text}{" (given)" if is_given else ""}'

    unit = 'm²' if settings.dimension == 2 else 'm³'
    offsets = fitted.corrections.anchor_offsets
    shifts = [float(lengths(shift)) for shift in fitted.corrections.shifts.values()]
    seconds = samples.seconds[-1] - samples.seconds[0]
    lines = [
        f'Fitted to {len(samples)} ranges from {len(samples.anchors)} anchors in {seconds:.0f} s:',
        row('range_scale', f'{settings.range_scale:g}')
        + f', with offsets from {min(offsets):g} to {max(offsets):g} m',
        row('input.delay', f'{settings.input.delay:g} s'),
    ]
    if not settings.likelihood.is_set:
        lines.append(row('noise', _noise(fitted), 'noise.shape', 'noise.min', 'noise.max'))
    else:
        lines.append(row('likelihood', _likelihood(settings.likelihood), 'likelihood.level'))
        if shifts:
            lines.append(row('anchors', f'up to {max(shifts):.2f} m from their stated positions'))
    lines.append(row('max_speed', f'{settings.max_speed:g} m/s'))
    if settings.workspace.z:
        lines.append(row('workspace.z', list(settings.workspace.z)))
    if samples.odometry:
        lines.append(row('odometry', _odometry(settings.odometry)))
    return [
        *lines,
        f'Median size: {performance.size:.3g} {unit}.',
        *_heading(performance.heading_span, settings),
        *(_WITHOUT_TRUTH if samples.inferred else [_hold_out(performance.held)]),
        *gaps(fitted),
        *_CAVEAT,
    ]


def _likelihood(rule: LikelihoodSettings) -> str:
    common = f', and {rule.common_sigma:g} m in common' if rule.common_sigma else ''
    return f'level {rule.level:g}, with a sigma of {rule.sigma:g} m{common}'


def _noise(fitted: Fitted) -> str:
    noise, (lows, highs) = fitted.settings.noise, zip(*fitted.limits, strict=True)
    if noise.shape:
        return f'an ellipsoid, with each error within {min(highs):.2g} to {max(highs):.2g} m'
    ends = f'from {min(lows):g} to {max(highs):g} m'
    return (
        f'jointly {ends}; a long error is capped at {noise.cap:.0%}'
        if noise.cap
        else f'intervals {ends}'
    )


def _hold_out(held: float | None) -> str:
    if held is None:
        return 'The hold-out fails for want of a second place to try the fit on.'
    return f'With each third of the site left out of the fit, {percent(held)} of it held the truth.'


def _odometry(rule: OdometrySettings) -> str:
    return (
        f'within {rule.position_error:g} m + {rule.position_drift:g} m/s + '
        f'{rule.path_share:.1%} of the path, for {rule.max_age:g} s'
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
