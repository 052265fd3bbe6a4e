"""Fit offsets, a scale and bounds to a log with ground truth, and write a parameter file."""

import argparse
import math
from collections.abc import Iterator
from pathlib import Path

from lfr_localizer.cli import options as shared
from lfr_localizer.decoding.readings import SECOND, Pose
from lfr_localizer.errors import InputError
from lfr_localizer.export.atomic import atomic
from lfr_localizer.logs.bag import is_bag
from lfr_localizer.logs.log import Event, Log, add_ranges
from lfr_localizer.logs.parameter_file import format_parameters
from lfr_localizer.notices import Notices
from lfr_localizer.offline.calibrate import MAX_RANGES, MIN_RANGES, fit, pair, provisional
from lfr_localizer.offline.replay import replay
from lfr_localizer.settings.parameters import parse, parse_partial

_CAVEAT = [
    'Fitted bounds are evidence, not proof. The guarantee holds only while errors and',
    'speeds stay within them, so calibrate where and how the system will be used.',
]
_REPORTED = ('range_scale', 'noise.min', 'noise.max', 'max_outliers', 'max_speed', 'workspace.z')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_tracking_arguments(parser, truth_required=True)
    parser.add_argument('-o', '--output', type=Path, metavar='P.yaml', required=True)


def run(options: argparse.Namespace) -> int:
    log, notices, quiet = Log(), Notices(shared.warn, period=math.inf), Notices(lambda _: None)
    shared.check_output(options)
    given = shared.given_parameters(options, log)
    stated, reading = parse_partial(given), provisional(given)
    with atomic(options.output) as scratch:
        add_ranges(log, options.logs, shared.layout(options), reading, notices)
        if log.range_count > MAX_RANGES:
            raise InputError(f'calibrate takes at most {MAX_RANGES} ranges, not {log.range_count}')
        truth = shared.load_truth(options, log, notices)
        assert truth
        samples = pair(log, reading, truth, notices)
        if (count := len(samples.ranges)) < MIN_RANGES:
            raise InputError(
                f'only {count} ranges have a located anchor and a true position; '
                f'{MIN_RANGES} are needed'
            )
        if not any(map(is_bag, options.logs)):  # the node cannot get these from a topic
            given = {**samples.fixed_positions(), **given}
        values = fit(samples, given, stated)
        parse(values)

        middle = round(samples.seconds[count // 2] * SECOND)
        report = [f'Fitted to {count} ranges from {len(samples.names)} anchors.']
        for name, second in (('first', False), ('second', True)):
            settings = parse(fit(samples.half(second), given, stated))
            unseen = shared.with_progress(_half(log, middle, not second), count // 2, 'checking')
            score = replay(unseen, settings, quiet, truth)
            report += [f'Fitted to the {name} half alone, and tried on the other:']
            report += [f'  {score.containment}', f'  {score.size}']
        scratch.write_text(format_parameters(values, [*report, *_CAVEAT]), encoding='utf-8')

    print(*report, sep='\n')
    for name in filter(values.__contains__, _REPORTED):
        print(f'{name}: {values[name]}' + (' (given)' if name in given else ''))
    if values['max_speed'] == 0 and 'max_speed' not in given:
        shared.warn('the target stood still, so max_speed is 0; raise it if the target will move')
    print(*_CAVEAT, f'Wrote {options.output}', sep='\n')
    return 0


def _half(log: Log, middle: int, second: bool) -> Iterator[Event]:
    """The ranges on one side of a time, with every pose."""
    return ((t, item) for t, item in log if isinstance(item, Pose) or (t >= middle) == second)
