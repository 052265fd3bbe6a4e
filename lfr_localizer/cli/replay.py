"""Run the node's tracker over a log, without ROS."""

import argparse
import contextlib
import math
from pathlib import Path

from lfr_localizer.cli import options as shared
from lfr_localizer.errors import InputError
from lfr_localizer.logs.log import Log, add_ranges
from lfr_localizer.notices import Notices
from lfr_localizer.offline.replay import replay
from lfr_localizer.offline.writers import open_output
from lfr_localizer.settings.parameters import parse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_tracking_arguments(parser, truth_required=False)
    formats = '.jsonl, .geojson, .png, .svg, .pdf, .gif, .mcap, .db3, or a new folder for a bag'
    parser.add_argument('-o', '--output', type=Path, metavar='OUT', help=formats)


def run(options: argparse.Namespace) -> int:
    log, notices = Log(), Notices(shared.warn, period=math.inf)
    settings = parse(shared.given_parameters(options, log))
    with contextlib.ExitStack() as stack:
        write = None
        if options.output:
            shared.check_output(options)
            write = stack.enter_context(open_output(options.output, settings, options.logs[0].name))
        add_ranges(log, options.logs, shared.layout(options), settings, notices)
        truth = shared.load_truth(options, log, notices)
        events = shared.with_progress(log, log.range_count, 'replay')
        score = replay(events, settings, notices, truth, write)
        counts = ', '.join(f'{kind} ({count})' for kind, count in notices.counts.most_common())
        if not score.statuses:
            raise InputError(f"no range was usable: {counts}; are the anchors' positions given?")
    print(*score.lines(), sep='\n')
    if counts:
        print(f'warnings:    {counts}')
    return 0
