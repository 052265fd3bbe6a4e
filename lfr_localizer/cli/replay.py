"""Run the node's tracker over a log, without ROS."""

import argparse
import contextlib
from pathlib import Path

from lfr_localizer.cli.console import say, warn, with_progress
from lfr_localizer.cli.inputs import Inputs, check_output
from lfr_localizer.cli.options import add_tracking_arguments
from lfr_localizer.errors import InputError
from lfr_localizer.offline.replay import replay
from lfr_localizer.offline.writers import open_output
from lfr_localizer.settings.consistency import check_odometry
from lfr_localizer.settings.parameters import parse

_MANY = 0.25
"""The share of INCONSISTENT updates that calls for an explanation."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tracking_arguments(parser, truth_required=False)
    formats = '.jsonl, .geojson, .png, .svg, .pdf, .gif, .mcap, .db3, or a new folder for a bag'
    parser.add_argument('-o', '--output', type=Path, metavar='OUT', help=formats)


def run(options: argparse.Namespace) -> int:
    inputs = Inputs(options)
    settings, notices = parse(inputs.given), inputs.notices
    if options.odometry:
        check_odometry(settings)
    with contextlib.ExitStack() as stack:
        write = None
        if options.output:
            check_output(options)
            write = stack.enter_context(open_output(options.output, settings, options.logs[0].name))
        inputs.load()
        settings = parse(inputs.given)
        events = with_progress(inputs.log, inputs.log.range_count, 'replay')
        score = replay(events, settings, notices, inputs.truth, write, inputs.true_yaw)
        counts = ', '.join(f'{kind} ({count})' for kind, count in notices.counts.most_common())
        if not score.statuses:
            raise InputError(f"no range was usable: {counts}; are the anchors' positions given?")
    say(*score.lines())
    if counts:
        say(f'warnings:    {counts}')
    failed, total = score.statuses['INCONSISTENT'], score.statuses.total()
    if failed >= _MANY * total:
        cause = inputs.likeliest_cause(settings)
        warn(f'{failed} of {total} updates are INCONSISTENT. The likeliest cause: {cause}')
    return 0
