"""Place the anchors from the ranges between them."""

import argparse
import contextlib
import math
from pathlib import Path

import numpy as np

from lfr_localizer.cli.console import say, warn
from lfr_localizer.cli.inputs import check_output, warn_of
from lfr_localizer.cli.options import (
    PICTURES,
    add_parameter_arguments,
    add_survey_arguments,
    layout,
    with_typed_scales,
)
from lfr_localizer.errors import InputError
from lfr_localizer.export.atomic import atomic
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.recordings.bags.bag import Bag, is_bag
from lfr_localizer.recordings.bags.links import read_bag_links
from lfr_localizer.recordings.csv.known import read_known
from lfr_localizer.recordings.csv.links import read_links
from lfr_localizer.recordings.links import KnownAnchor, Links
from lfr_localizer.settings.file_update import ParameterUpdate
from lfr_localizer.settings.files import parse_assignment, read_parameters
from lfr_localizer.settings.model import Input
from lfr_localizer.settings.parameters import anchor_of, parse_partial
from lfr_localizer.survey.files import as_parameters, as_table
from lfr_localizer.survey.fit import DISTRUST
from lfr_localizer.survey.network import network_of
from lfr_localizer.survey.report import describe
from lfr_localizer.survey.survey import Survey, survey
from lfr_localizer.survey.trust import reasons_to_distrust
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.report import FileReport
from lfr_localizer.text import printable, short_list

_PARAMETERS = ('.yaml', '.yml')
_FORMATS = ('.csv', *_PARAMETERS, *PICTURES)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_survey_arguments(parser)
    add_parameter_arguments(parser)
    add = parser.add_argument
    add('--flip', action='store_true', help='take the mirror image of the layout')
    formats = f'{", ".join(_FORMATS)}; give it again for more than one'
    add('-o', '--output', type=Path, action='append', default=[], metavar='OUT', help=formats)


def run(options: argparse.Namespace) -> int:
    if not (options.links or options.taped):
        raise InputError('give a file of links, or --taped')
    for output in options.output:
        if output.suffix.lower() not in _FORMATS:
            raise InputError(f'{output} must end in one of {", ".join(_FORMATS)}')
        check_output(options, output, [options.links] if options.links else [])
    with contextlib.ExitStack() as stack:
        scratches = {output: stack.enter_context(atomic(output)) for output in options.output}
        radio, taped, known, is_level = _read(options)
        network = network_of(radio, taped, known)
        if unlinked := known.keys() - set(network.names):
            warn(f'no link is of anchor {short_list(sorted(unlinked))}, so it is left out')
        errors = np.array([known[name].error if known else 0.0 for name in network.names])
        result = survey(network, errors, flip=options.flip)
        distrust = list(reasons_to_distrust(result))
        lines = list(describe(result, is_level=is_level))
        for output, scratch in scratches.items():
            _write(result, output, scratch, distrust, lines)
    if options.flip and not result.framed.convention:
        warn('--flip has no effect, since the known places tell the layout from its mirror image')
    for trouble in distrust:
        warn(trouble)
    say(*lines, *([f'Wrote {path}' for path in scratches] or as_table(result).splitlines()))
    return 0


def _read(options: argparse.Namespace) -> tuple[Links, Links, dict[str, KnownAnchor], bool]:
    """Return the radio links, the taped ones, the listed anchors, and whether they lack heights."""
    typed = dict(map(parse_assignment, options.values))
    given = {k: v for path in options.params for k, v in read_parameters(path).items()} | typed
    source = parse_partial({k: v for k, v in given.items() if k.startswith('input.')}).input
    columns = with_typed_scales(layout(options, '--links-columns'), typed, source)
    radio = taped = Links(FileReport(''))
    if options.links and is_bag(options.links):
        with Bag(options.links) as bag:
            codes = columns.no_range + tuple(code / source.scale for code in source.failure_codes)
            radio = read_bag_links(bag, source, codes, Notices(warn, math.inf))
    elif options.links:
        radio = read_links(options.links, columns, source)
    if options.taped and options.links:  # the options are for the radios
        taped = read_links(options.taped, FileLayout(), Input())
    elif options.taped:
        taped = read_links(options.taped, columns, source)
    reports, known = (
        [links.report for links in (radio, taped) if links.names],
        dict[str, KnownAnchor](),
    )
    if options.anchors:
        known, report = read_known(options.anchors, layout(options, '--anchors-columns'))
        reports.append(report)
    say(*(f'{Path(report.source).name}: {report.summary}' for report in reports))
    warn_of(reports)
    roles = {role for report in reports for role in report.roles}
    if any(columns.sound) and 'travel_time' not in roles:
        warn('--sound-speed, --travel and --turnaround have no effect on this input')
    return radio, taped, known, not roles & {'z', 'depth'}


def _write(
    result: Survey, output: Path, scratch: Path, distrust: list[Trouble], lines: list[str]
) -> None:
    if (suffix := output.suffix.lower()) in PICTURES:
        from lfr_localizer.survey.picture import draw  # slow to import

        draw(result, scratch, DISTRUST.capitalize() if distrust else 'Survey of the anchors')
    elif suffix in _PARAMETERS:
        update = ParameterUpdate(output)
        comments = [printable(str(line)) for line in (*distrust, *lines)]
        if any(not anchor_of(name) or 'position' not in name for name in update.replaced):
            raise InputError(f'{output} holds parameters that would be lost; choose another name')
        scratch.write_text(update.text(as_parameters(result), comments), encoding='utf-8')
    else:
        scratch.write_text(as_table(result), encoding='utf-8')
