"""Fit offsets, a scale and bounds to a log, with or without its truth, into a parameter file."""

import argparse
import contextlib
from collections.abc import Iterator
from pathlib import Path

from lfr_localizer.calibration.calibrate import MAX_RANGES, calibrate, provisional
from lfr_localizer.cli.console import say, warn, with_progress
from lfr_localizer.cli.inputs import RunInputs, check_output
from lfr_localizer.cli.options import PICTURES, add_tracking_arguments
from lfr_localizer.errors import InputError
from lfr_localizer.export.atomic import atomic
from lfr_localizer.recordings.bags.bag import is_bag
from lfr_localizer.recordings.log import Event, Log
from lfr_localizer.settings.file_update import ParameterUpdate
from lfr_localizer.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tracking_arguments(parser)
    add = parser.add_argument
    add('-o', '--output', type=Path, metavar='P.yaml', required=True)
    drawn = "draw the path, and each anchor's errors"
    add('--picture', type=Path, metavar='FIT.png', help=f'{drawn} ({", ".join(PICTURES)})')


def run(options: argparse.Namespace) -> int:
    _check_outputs(options)
    inputs = RunInputs(options)
    provisional(inputs.given)  # refuses bad parameters before the log is read
    with contextlib.ExitStack() as stack:
        scratch = stack.enter_context(atomic(options.output))
        canvas = options.picture and stack.enter_context(atomic(options.picture))
        update = ParameterUpdate(options.output)
        inputs.load(MAX_RANGES)
        if wrong_frame := inputs.wrong_frame():
            raise InputError(wrong_frame)
        from_topics = any(map(is_bag, options.logs))  # so the node can get the positions too
        has_latitudes = any(name.endswith('.latitude') for name in inputs.given)
        result = calibrate(
            _Watched(inputs.log),
            inputs.truth,
            inputs.given,
            inputs.notices,
            keep_positions=not (from_topics or has_latitudes),
            true_yaw=inputs.true_yaw,
        )
        comments = [printable(str(line)) for line in (*result.troubles, *result.report)]
        scratch.write_text(update.text(result.values, comments), encoding='utf-8')
        if canvas:
            from lfr_localizer.calibration.report.picture import draw  # slow to import

            draw(result.fitted, canvas, options.logs[0].name)

    for trouble in result.troubles:
        warn(trouble)
    say(*result.report, *(f'Wrote {path}' for path in (options.output, options.picture) if path))
    return 0


def _check_outputs(options: argparse.Namespace) -> None:
    if picture := options.picture:
        if picture.suffix.lower() not in PICTURES or picture.resolve() == options.output.resolve():
            raise InputError(f'--picture takes a file of its own, ending in {", ".join(PICTURES)}')
        check_output(options, picture, options.logs)
    check_output(options, options.output, options.logs)


class _Watched:
    """A log that shows progress each time it is read."""

    def __init__(self, log: Log) -> None:
        self._log = log

    def __iter__(self) -> Iterator[Event]:
        return with_progress(self._log, self._log.count(), 'pairing')
