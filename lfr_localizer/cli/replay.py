"""Run the node's tracker over a log, without ROS."""

import argparse
import contextlib
from pathlib import Path

from lfr_localizer.cli.console import say, warn, with_progress
from lfr_localizer.cli.ending import Ending
from lfr_localizer.cli.inputs import RunInputs, check_output
from lfr_localizer.cli.options import add_tracking_arguments, positive
from lfr_localizer.errors import InputError
from lfr_localizer.offline.replay import replay
from lfr_localizer.offline.writers import MAPS, Request, Write, open_output
from lfr_localizer.settings.consistency import check_odometry
from lfr_localizer.settings.fixes import NOT_ON_A_MAP
from lfr_localizer.settings.parameters import parse

_MANY = 0.25
"""The share of updates with contradicting ranges that calls for an explanation."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tracking_arguments(parser)
    formats = (
        'a map (.gpx, .kml, .json for CalTopo, .html), a picture (.png, .svg, .pdf, .gif), or '
        'every update (.jsonl, .geojson, .mcap, .db3, or a new folder for a bag)'
    )
    add = parser.add_argument
    add('-o', '--output', type=Path, metavar='OUT', help=formats)
    add('--sweep-width', type=positive, metavar='METRES', help='between the lanes on a map')


def run(options: argparse.Namespace) -> int:
    inputs = RunInputs(options)
    settings, notices = parse(inputs.given), inputs.notices
    if options.odometry:
        check_odometry(settings)
    ending, suffix = Ending(), options.output.suffix.lower() if options.output else ''
    if options.sweep_width and suffix not in (*MAPS, '.html'):
        warn('--sweep-width has no effect on this output')
    with contextlib.ExitStack() as stack:
        writers: list[Write] = [ending.add]
        if options.output:
            check_output(options, options.output, options.logs)
            request = Request(settings, options.logs[0].name, options.sweep_width)
            writers.append(stack.enter_context(open_output(options.output, request)))
        inputs.load()
        settings = parse(inputs.given)
        if suffix in (*MAPS, '.geojson') and not (settings.geo.datum or settings.geo.crs):
            raise InputError(NOT_ON_A_MAP)
        if wrong_frame := inputs.wrong_frame():
            warn(wrong_frame)
        events = with_progress(inputs.log, inputs.log.count(), 'replay')
        score = replay(events, settings, notices, inputs.truth, _to_all(writers), inputs.true_yaw)
        counts = ', '.join(f'{kind} ({count})' for kind, count in notices.counts.most_common())
        if not score.statuses:
            raise InputError(f"no range was usable: {counts}; are the anchors' positions given?")
    say(*score.lines())
    if counts:
        say(f'warnings:    {counts}')
    failed, total = score.statuses['INCONSISTENT'], score.statuses.total()
    if ending.contradictions >= _MANY * total:
        how_many = f'{failed} of {total} updates are INCONSISTENT'
        if 2 * failed < ending.contradictions:
            how_many = f'the ranges of {ending.contradictions} of {total} updates disagree'
        cause = wrong_frame or inputs.likeliest_cause(settings)
        warn(f'{how_many}. The likeliest cause: {cause}')
    for line in ending.lines(may_be_misread=inputs.may_be_misread):
        say(line)
    return 0


def _to_all(writers: list[Write]) -> Write:
    return lambda update: [write(update) for write in writers]
