"""The options that several verbs share, and what they load."""

import argparse
import math
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from tqdm import tqdm

from lfr_localizer.decoding.readings import SECOND, Position, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.logs import bag_log, csv_log
from lfr_localizer.logs.bag import Bag, is_bag
from lfr_localizer.logs.log import Event, Log, add_anchors
from lfr_localizer.logs.parameter_file import parse_assignment, read_parameters
from lfr_localizer.logs.table import ROLES, Layout
from lfr_localizer.logs.truth import Track, Truth
from lfr_localizer.logs.values import LENGTH_UNITS, TIME_UNITS, nanoseconds
from lfr_localizer.notices import Notices
from lfr_localizer.settings.parameters import definition


def add_log_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add('logs', nargs='+', type=Path, metavar='LOG', help='a bag, CSV files, or a folder of them')
    add(
        '--anchors',
        type=Path,
        metavar='A.csv',
        help='anchor,x,y,z; with a time column if they move',
    )
    add(
        '--columns',
        type=_columns,
        default={},
        metavar='ROLE=NAME,...',
        help=f"the log's columns for any of {', '.join(ROLES)}",
    )
    add('--time-unit', choices=TIME_UNITS, help='of every CSV file (default: by heading or size)')
    add('--range-unit', choices=LENGTH_UNITS, help='of ranges in CSV (default: by heading, or m)')


def add_tracking_arguments(parser: argparse.ArgumentParser, *, truth_required: bool) -> None:
    add_log_arguments(parser)
    add = parser.add_argument
    add(
        '--params',
        action='append',
        default=[],
        type=Path,
        metavar='P.yaml',
        help='a ROS parameter file; a later one overrides an earlier',
    )
    add('-p', action='append', default=[], dest='values', metavar='NAME:=VALUE', help='a parameter')
    truth = parser.add_mutually_exclusive_group(required=truth_required).add_argument
    truth('--truth', type=Path, metavar='T.csv', help='true positions: time,x,y,z')
    truth('--truth-topic', metavar='TOPIC', help='or a topic of poses in the bag')
    truth('--truth-point', type=_point, metavar='X,Y[,Z]', help='or where the target stood')
    add(
        '--truth-offset',
        type=_seconds,
        default=0,
        metavar='SECONDS',
        help="added to the truth's times",
    )


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f'{text} is not a positive number')
    return float(text)


def warn(text: str) -> None:
    tqdm.write(f'warning: {text}', file=sys.stderr)


def layout(options: argparse.Namespace) -> Layout:
    return Layout(options.columns, options.time_unit, options.range_unit)


def given_parameters(options: argparse.Namespace, log: Log) -> dict[str, object]:
    """From the parameter files, then the anchors' file, then -p. Moving anchors go into the log."""
    values: dict[str, object] = {}
    for path in options.params:
        values |= read_parameters(path)
    if options.anchors:
        values |= add_anchors(log, options.anchors, layout(options))
    values |= dict(map(parse_assignment, options.values))
    for name in values:
        if definition(name) is None and name != 'use_sim_time':
            warn(f'parameter {name} is not one of ours, and is ignored')
    return values


def load_truth(options: argparse.Namespace, log: Log, notices: Notices) -> Truth | None:
    if options.truth_point:
        return lambda _: options.truth_point
    if options.truth:
        samples = csv_log.read_truth(options.truth, options.time_unit)
        track = Track(samples, str(options.truth), options.truth_offset)
    elif options.truth_topic:
        if not is_bag(options.logs[0]):
            raise InputError('--truth-topic needs the first LOG to be a bag')
        with Bag(options.logs[0]) as bag:
            samples = bag_log.read_truth(bag, options.truth_topic, notices)
            track = Track(samples, options.truth_topic, options.truth_offset)
    else:
        return None
    if track.span[1] < log.span[0] or log.span[1] < track.span[0]:
        truth, ranges = (
            '{:.3f} to {:.3f} s'.format(*(t / SECOND for t in s)) for s in (track.span, log.span)
        )
        raise InputError(
            f'the truth runs from {truth}, but the ranges from {ranges}; give --truth-offset'
        )
    return track


def check_output(options: argparse.Namespace) -> None:
    """Refuse to write over a recording."""
    for source in filter(None, [*options.logs, options.anchors, options.truth]):
        if options.output.resolve() == source.resolve():
            raise InputError(f'{options.output} is an input; choose another name for the output')


def with_progress(events: Iterable[Event], ranges: int, title: str) -> Iterator[Event]:
    """Show a bar, on a terminal only."""
    with tqdm(desc=title, total=ranges, unit=' ranges', disable=None, leave=False) as bar:
        for event in events:
            yield event
            bar.update(isinstance(event[1], Reading))


def _columns(text: str) -> dict[str, str]:
    pairs = [item.partition('=') for item in text.split(',')]
    if not all(role.strip() in ROLES and name for role, _, name in pairs):
        raise argparse.ArgumentTypeError(f'expected ROLE=NAME with roles among {", ".join(ROLES)}')
    return {role.strip(): name.strip() for role, _, name in pairs}


def _point(text: str) -> Position:
    try:
        x, y, *z = map(float, text.split(','))
    except ValueError:
        x, y, z = math.nan, math.nan, []
    if len(z) > 1 or not math.isfinite(x + y + sum(z)):
        raise argparse.ArgumentTypeError(f'expected X,Y or X,Y,Z in metres, not {text!r}')
    return x, y, z[0] if z else math.nan


def _seconds(text: str) -> int:
    try:
        return nanoseconds(text, '.', SECOND)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f'{text!r} {error}') from None
