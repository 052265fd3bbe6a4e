"""Load the truth that the options name."""

import argparse
import contextlib
import math
from dataclasses import replace
from pathlib import Path

from lfr_localizer.cli.console import say
from lfr_localizer.cli.options import layout
from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.recordings.bags.bag import Bag, is_bag
from lfr_localizer.recordings.bags.truth import TruthTopic
from lfr_localizer.recordings.bodies import OneBody
from lfr_localizer.recordings.checks.against_truth import check_truth
from lfr_localizer.recordings.checks.rounds import Round
from lfr_localizer.recordings.checks.yaw import check_yaw
from lfr_localizer.recordings.csv.truth import TruthTable
from lfr_localizer.recordings.fixes import in_frame
from lfr_localizer.recordings.log import Log
from lfr_localizer.recordings.truth import Sighting, TrueYaw, Truth, TruthTrack
from lfr_localizer.settings.fixes import NEEDS_DATUM
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.report import FileReport

_ADVICE = 'give --truth-offset, or its own unit of time with --truth-columns time=NAME:UNIT'


def load_truth(
    options: argparse.Namespace,
    log: Log,
    rounds: list[Round],
    settings: Settings,
    notices: Notices,
    *,
    needs_fixes: bool,
) -> tuple[Truth | None, TrueYaw | None, FileReport | None]:
    """Return the true position and yaw by time, and how they were read; None for what is absent.

    The yaw is read only for a robot, which is a target with odometry or mounted tags.
    `needs_fixes` says that the frame is wherever the first fix put it, so metres mean nothing.
    """
    is_level = not any(settings.height(tuple(at)) for each in rounds for at in each.places)

    def placed(sighting: Sighting) -> Sighting:
        if sighting.frame == GEODETIC:
            position = in_frame(sighting.position, settings, 0.0 if is_level else math.nan)
            return sighting._replace(position=position, frame='')
        if needs_fixes:
            raise InputError(f'the truth is not in latitude and longitude, so {NEEDS_DATUM}')
        return sighting

    if options.truth_point:
        point = placed(options.truth_point).position
        return lambda _: point, None, None
    reader: TruthTable | TruthTopic
    first, last = (time - options.truth_offset for time in log.span())
    columns = replace(layout(options, '--truth-columns'), span=(first, last))
    is_robot = bool(settings.tags or log.count(Odometry))
    with contextlib.ExitStack() as stack:
        if options.truth:
            reader = TruthTable(options.truth, columns, with_yaw=is_robot)
            name = Path(options.truth).name
        elif options.truth_topic:
            if not is_bag(options.logs[0]):
                raise InputError('--truth-topic needs the first LOG to be a bag')
            bag = stack.enter_context(Bag(options.logs[0]))
            reader = TruthTopic(bag, options.truth_topic, columns, notices, with_yaw=is_robot)
            name = reader.report.source
        else:
            return None, None, None
        report = reader.report
        body = OneBody(map(placed, reader), report, settings, options.truth_body)
        track = TruthTrack(body, report.source, options.truth_offset)
    seconds = (track.span[1] - track.span[0]) / SECOND
    say(f'{name}: {report.summary}; {track.count} true positions in {seconds:.5g} s')
    _check_span(track, log, report)
    check_truth(track, body.frame, report, rounds, settings)
    return track, _true_yaw(track, report), report


def _true_yaw(track: TruthTrack, report: FileReport) -> TrueYaw | None:
    if next(track.with_yaw(), None) is None:
        return None
    if 'quaternion' in report.roles and not any(yaw for *_, yaw in track.with_yaw()):
        report.warn('the orientation is never set, so it is unused')
        return None
    check_yaw(track.with_yaw(), report, '--truth-columns')
    return track.yaw


def _check_span(track: TruthTrack, log: Log, report: FileReport) -> None:
    (begin, end), (first, last) = track.span, log.span()
    problem = (
        f'the truth runs from {begin / SECOND:.3f} to {end / SECOND:.3f} s, but the ranges from '
        f'{first / SECOND:.3f} to {last / SECOND:.3f} s'
    )
    shared = min(end, last) - max(begin, first)
    if shared < 0:
        raise InputError(f'{problem}; {_ADVICE}')
    is_longer = track.count > 2 and end - begin > 300 * (last - first) > 0
    if shared < (last - first) / 10 or is_longer:
        report.troubles.append(Trouble('', f'{problem}; if that is wrong, {_ADVICE}'))
