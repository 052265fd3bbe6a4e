"""Adapt Nav2's parameter file to this localizer."""

import argparse
from pathlib import Path

from lfr_localizer.cli.console import say, warn
from lfr_localizer.cli.inputs import check_output
from lfr_localizer.errors import InputError
from lfr_localizer.export.atomic import atomic
from lfr_localizer.nav2 import Nav2File


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add('file', type=Path, metavar='NAV2.yaml', help="yours, or nav2_bringup's nav2_params.yaml")
    add('--localize', action='store_true', help='the localizer takes the place of AMCL')
    add('--map', action='store_true', help='with --localize: a map server runs, so plan on its map')
    add('--keepout', action='store_true', help='keep clear of wherever the target may be')
    add('--no-scan', action='store_true', help='the robot has no laser scanner')
    add('-o', '--output', type=Path, required=True, metavar='OUT.yaml')


def run(options: argparse.Namespace) -> int:
    if not (options.localize or options.keepout or options.no_scan):
        raise InputError('give --localize, --keepout or --no-scan')
    if options.map and not options.localize:
        warn('--map has no effect without --localize')
    check_output(options, options.output, [])
    file = Nav2File(options.file)
    if options.localize:
        file.localize(has_map=options.map)
    if options.keepout:
        file.keep_out()
    if options.no_scan:
        file.without_scan()
        warn('with no scan, nothing but its other sensors keeps the robot off obstacles')
    with atomic(options.output) as scratch:
        scratch.write_text(file.text(), 'utf-8')
    say(*file.changes, f'Wrote {options.output}')
    return 0
