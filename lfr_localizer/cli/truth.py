"""Load the truth that the options name."""

import argparse
import contextlib
from pathlib import Path

from lfr_localizer.cli.console import say
from lfr_localizer.cli.options import layout
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.logs.account import Account
from lfr_localizer.logs.bag import Bag, is_bag
from lfr_localizer.logs.bag_truth import TruthTopic
from lfr_localizer.logs.bodies import OneBody
from lfr_localizer.logs.checks.against_truth import check_truth
from lfr_localizer.logs.checks.rounds import Round
from lfr_localizer.logs.log import Log
from lfr_localizer.logs.tables.places import TruthTable
from lfr_localizer.logs.truth import Track, Truth
from lfr_localizer.notices import Notices
from lfr_localizer.settings.model import Settings

_ADVICE = 'give --truth-offset, or its own unit of time with --truth-columns time=NAME:UNIT'


def load_truth(
    options: argparse.Namespace, log: Log, rounds: list[Round], settings: Settings, notices: Notices
) -> tuple[Truth | None, Account | None]:
    if options.truth_point:
        return lambda _: options.truth_point, None
    reader: TruthTable | TruthTopic
    columns = layout(options, '--truth-columns')
    with contextlib.ExitStack() as stack:
        if options.truth:
            reader, name = TruthTable(options.truth, columns), Path(options.truth).name
        elif options.truth_topic:
            if not is_bag(options.logs[0]):
                raise InputError('--truth-topic needs the first LOG to be a bag')
            bag = stack.enter_context(Bag(options.logs[0]))
            reader = TruthTopic(bag, options.truth_topic, columns, notices)
            name = reader.account.source
        else:
            return None, None
        account = reader.account
        body = OneBody(reader, account, settings, options.truth_body)
        track = Track(body, account.source, options.truth_offset)
    seconds = (track.span[1] - track.span[0]) / SECOND
    say(f'{name}: {account.reading}; {track.count} true positions in {seconds:.5g} s')
    _check_span(track, log, account)
    check_truth(track, body.frame, account, rounds, settings)
    return track, account


def _check_span(track: Track, log: Log, account: Account) -> None:
    (begin, end), (first, last) = track.span, log.span
    problem = (
        f'the truth runs from {begin / SECOND:.3f} to {end / SECOND:.3f} s, but the ranges from '
        f'{first / SECOND:.3f} to {last / SECOND:.3f} s'
    )
    shared = min(end, last) - max(begin, first)
    if shared < 0:
        raise InputError(f'{problem}; {_ADVICE}')
    is_longer = track.count > 2 and end - begin > 300 * (last - first) > 0
    if shared < (last - first) / 10 or is_longer:
        account.warnings.append(f'{problem}; if that is wrong, {_ADVICE}')
