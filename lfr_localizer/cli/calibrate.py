"""Fit offsets, a scale and bounds to a log with ground truth, and write a parameter file."""

import argparse
from pathlib import Path

from lfr_localizer.calibration.calibrate import MAX_RANGES, calibrate, provisional
from lfr_localizer.cli.console import say, warn
from lfr_localizer.cli.inputs import Inputs, check_output
from lfr_localizer.cli.options import add_tracking_arguments
from lfr_localizer.export.atomic import atomic
from lfr_localizer.recordings.bags.bag import is_bag
from lfr_localizer.settings.file_update import ParameterUpdate
from lfr_localizer.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tracking_arguments(parser, truth_required=True)
    parser.add_argument('-o', '--output', type=Path, metavar='P.yaml', required=True)


def run(options: argparse.Namespace) -> int:
    check_output(options)
    inputs = Inputs(options)
    provisional(inputs.given)  # refuses bad parameters before the log is read
    with atomic(options.output) as scratch:
        update = ParameterUpdate(options.output)
        inputs.load(MAX_RANGES)
        assert inputs.truth
        from_topics = any(map(is_bag, options.logs))  # so the node can get the positions too
        has_latitudes = any(name.endswith('.latitude') for name in inputs.given)
        result = calibrate(
            inputs.log,
            inputs.truth,
            inputs.given,
            inputs.notices,
            keep_positions=not (from_topics or has_latitudes),
            true_yaw=inputs.true_yaw,
        )
        comments = [printable(line) for line in result.report]
        scratch.write_text(update.text(result.values, comments), encoding='utf-8')

    for warning in result.warnings:
        warn(warning)
    say(*result.report, f'Wrote {options.output}')
    return 0
