"""Fit offsets, a scale and bounds to a log with ground truth, and write a parameter file."""

import argparse
import math
from pathlib import Path

from lfr_localizer.calibration.calibrate import MAX_RANGES, calibrate, provisional
from lfr_localizer.cli import options as shared
from lfr_localizer.errors import InputError
from lfr_localizer.export.atomic import atomic
from lfr_localizer.logs.bag import is_bag
from lfr_localizer.logs.log import Log, add_ranges
from lfr_localizer.logs.parameter_file import format_parameters
from lfr_localizer.notices import Notices


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_tracking_arguments(parser, truth_required=True)
    parser.add_argument('-o', '--output', type=Path, metavar='P.yaml', required=True)


def run(options: argparse.Namespace) -> int:
    log, notices = Log(), Notices(shared.warn, period=math.inf)
    shared.check_output(options)
    given = shared.given_parameters(options, log)
    reading = provisional(given)
    with atomic(options.output) as scratch:
        add_ranges(log, options.logs, shared.layout(options), reading, notices)
        if log.range_count > MAX_RANGES:
            raise InputError(f'calibrate takes at most {MAX_RANGES} ranges, not {log.range_count}')
        truth = shared.load_truth(options, log, notices)
        assert truth
        from_topics = any(map(is_bag, options.logs))  # so the node can get the positions too
        result = calibrate(log, truth, given, notices, keep_positions=not from_topics)
        scratch.write_text(format_parameters(result.values, result.report), encoding='utf-8')

    for warning in result.warnings:
        shared.warn(warning)
    print(*result.report, f'Wrote {options.output}', sep='\n')
    return 0
