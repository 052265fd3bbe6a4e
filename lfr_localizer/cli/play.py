"""Publish a bag or a CSV log to live nodes, with /clock."""

import argparse
import contextlib
import math
from typing import cast

from lfr_localizer.cli import options as shared
from lfr_localizer.cli.console import warn
from lfr_localizer.cli.inputs import warn_of
from lfr_localizer.decoding.readings import Position
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.notices import Notices
from lfr_localizer.recordings.bags.bag import Bag, is_bag
from lfr_localizer.recordings.log import Log
from lfr_localizer.recordings.recording import Recording
from lfr_localizer.settings.parameters import parse_partial


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_log_arguments(parser)
    add = parser.add_argument
    add('--rate', type=shared.positive, default=1.0, help='times the recorded pace (default: 1)')
    add('--loop', action='store_true', help='start again at the end')
    add(
        '--wait',
        type=shared.positive,
        default=10.0,
        metavar='SECONDS',
        help='for a subscriber (default: 10)',
    )
    add('--tag', default='', metavar='ID', help='the one to play, in a CSV log of several tags')
    add('--frame-id', default='map', help="of a CSV log's anchors (default: map)")


def run(options: argparse.Namespace) -> int:
    from lfr_localizer.ros.support import ros_context
    from lfr_localizer.ros.tools.player import Player

    with ros_context([]), contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        player = Player()
        if any(map(is_bag, options.logs)):
            if len(options.logs) > 1 or options.anchors or options.odometry or options.tags:
                raise InputError('play takes a bag alone, without other logs or CSV files')
            cues = player.load_bag(stack.enter_context(Bag(options.logs[0])), warn)
        else:
            cues = player.load_log(*_read_tables(options))
        if not player.wait_for_subscribers(options.wait):
            warn('nobody subscribes; playing anyway')
        print('playing; nodes need use_sim_time:=true')
        player.play(cues(), options.rate)
        while options.loop:
            player.play(cues(), options.rate)
    return 0


def _read_tables(options: argparse.Namespace) -> tuple[Log, dict[str, Position], str]:
    """Return the log, the fixed anchors, and their frame."""
    recording = Recording()
    given: dict[str, object] = {'input.tag_value': options.tag}
    if options.anchors:
        given |= recording.add_anchors(options.anchors, shared.layout(options, '--anchors-columns'))
    if options.tags:
        given |= recording.add_tags(options.tags, shared.layout(options, '--tags-columns'))
    settings, layout = parse_partial(given), shared.layout(options, '--columns')
    recording.add_ranges(options.logs, layout, settings, Notices(warn, math.inf))
    if options.odometry:
        recording.add_odometry(options.odometry, shared.layout(options, '--odometry-columns'))
    warn_of(recording.reports)
    if any(anchor.position_error for anchor in settings.anchors.values()):
        warn(
            'no message carries position_error: the node must have it in its parameters, as '
            '`survey -o` or `calibrate` writes them'
        )
    if any('accuracy' in report.roles for report in recording.reports):
        warn("the node takes no fix's own accuracy: its anchor_position_error must cover them all")
    in_degrees = 'geo.datum' in recording.implied(settings)
    fixed = {
        name: (each.latitude, each.longitude, each.altitude) if in_degrees else each.position
        for name, each in settings.anchors.items()
    }
    return (
        recording.log,
        cast(dict[str, Position], fixed),
        GEODETIC if in_degrees else options.frame_id,
    )
