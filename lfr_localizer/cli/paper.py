"""Rerun the paper's experiments, and write their table and figures."""

import argparse
from pathlib import Path

from lfr_localizer.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add('--quick', action='store_true', help='fewer trials, in about a minute')
    add('--seed', type=int, default=0, help='(default: 0)')
    add(
        '-o',
        '--output',
        type=Path,
        default=Path('paper_results'),
        metavar='FOLDER',
        help='(default: paper_results)',
    )


def run(options: argparse.Namespace) -> int:
    from lfr_localizer.paper import experiments  # slow to import

    if options.seed < 0:
        raise InputError('--seed must not be negative')
    summary = experiments.run(options.output, *experiments.plan(options.seed, options.quick))
    print(*summary, f'Wrote {options.output}', sep='\n')
    return 0
