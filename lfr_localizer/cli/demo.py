"""Run a simulated target and the node, and check every region against the truth."""

import argparse
from pathlib import Path

from lfr_localizer.cli.options import positive
from lfr_localizer.errors import InputError
from lfr_localizer.export.atomic import atomic
from lfr_localizer.scenarios import SCENARIOS

_PICTURES = ('.png', '.svg', '.pdf', '.gif')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add('--scenario', choices=SCENARIOS, default='hall', help='(default: hall)')
    add('--seconds', type=positive, help='how long to run (default: about 12)')
    add('-o', '--output', type=Path, default=Path('demo.png'), help='a picture (default: demo.png)')


def run(options: argparse.Namespace) -> int:
    from lfr_localizer.ros.tools.demo import run_demo

    if options.output.suffix.lower() not in _PICTURES:
        raise InputError(f'cannot write {options.output}: use {", ".join(_PICTURES)}')
    with atomic(options.output) as scratch:
        seconds = options.seconds or SCENARIOS[options.scenario].seconds
        picture, held, count = run_demo(options.scenario, seconds, print)
        verdict = f'{held} of {count} regions held the truth ({1000 * held // count / 10:g} %)'
        picture.save(scratch, f'{options.scenario}: {verdict}')
    print(f'Saved {options.output}', verdict, sep='\n')
    return int(held < count)
