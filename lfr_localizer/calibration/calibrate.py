"""From a log and its truth to parameters, and a report on how far to trust them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lfr_localizer.calibration.fit import MAX_RANGES, MIN_RANGES, fit, pair, provisional
from lfr_localizer.decoding.readings import SECOND, Pose
from lfr_localizer.errors import InputError
from lfr_localizer.logs.log import Event, Log
from lfr_localizer.logs.truth import Truth
from lfr_localizer.notices import Notices
from lfr_localizer.offline.replay import replay
from lfr_localizer.settings.parameters import parse, parse_partial

__all__ = ['MAX_RANGES', 'Calibration', 'calibrate', 'provisional']

_CAVEAT = [
    'Fitted bounds are evidence, not proof. The guarantee holds only while errors and',
    'speeds stay within them, so calibrate where and how the system will be used.',
]
_REPORTED = ('range_scale', 'noise.min', 'noise.max', 'max_outliers', 'max_speed', 'workspace.z')


@dataclass(frozen=True)
class Calibration:
    values: dict[str, object]
    """Every parameter, given or fitted."""
    warnings: list[str]
    """To be shown before the report."""
    report: list[str]


def calibrate(
    log: Log, truth: Truth, given: Mapping[str, object], notices: Notices, *, keep_positions: bool
) -> Calibration:
    """With `keep_positions`, anchors whose poses never moved are written as fixed."""
    stated, quiet = parse_partial(given), Notices(lambda _: None)
    samples = pair(log, provisional(given), truth, notices)
    if (count := len(samples.ranges)) < MIN_RANGES:
        raise InputError(
            f'only {count} ranges have a located anchor and a true position; '
            f'{MIN_RANGES} are needed'
        )
    if keep_positions:
        given = {**samples.fixed_positions(), **given}
    values = fit(samples, given, stated)
    parse(values)

    middle = round(samples.seconds[count // 2] * SECOND)
    report = [f'Fitted to {count} ranges from {len(samples.names)} anchors.']
    for name, second in (('first', False), ('second', True)):
        settings = parse(fit(samples.half(second), given, stated))
        score = replay(_half(log, middle, not second), settings, quiet, truth)
        report += [f'Fitted to the {name} half alone, and tried on the other:']
        report += [f'  {score.containment}', f'  {score.size}']
    for name in filter(values.__contains__, _REPORTED):
        report += [f'{name}: {values[name]}' + (' (given)' if name in given else '')]
    warnings = []
    if values['max_speed'] == 0 and 'max_speed' not in given:
        warnings += ['the target stood still, so max_speed is 0; raise it if the target will move']
    return Calibration(values, warnings, [*report, *_CAVEAT])


def _half(log: Log, middle: int, second: bool) -> Iterator[Event]:
    """The ranges on one side of a time, with every pose."""
    return ((t, item) for t, item in log if isinstance(item, Pose) or (t >= middle) == second)
