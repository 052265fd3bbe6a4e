"""The `lfr-localizer` command. Each verb parses and prints; the work is done elsewhere.

Nothing slow is imported before `main` has taken over the signals.
"""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from lfr_localizer.cli import signals
from lfr_localizer.errors import InputError
from lfr_localizer.text import SPELT_OUT, printable

_VERBS = ('demo', 'play', 'replay', 'survey', 'calibrate', 'nav2', 'paper')


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog='lfr-localizer', description='Regions guaranteed to hold a target, from noisy ranges.'
    )
    verbs = parser.add_subparsers(required=True, metavar='COMMAND')
    for name in _VERBS:
        module = importlib.import_module(f'{__name__}.{name}')
        verb = verbs.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(verb)
        verb.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELT_OUT, line_buffering=True)
    with signals.exiting():
        options = make_parser().parse_args(arguments)
    try:
        with signals.unwinding():
            return _run(options)
    except KeyboardInterrupt:
        return signals.INTERRUPTED


def _run(options: argparse.Namespace) -> int:
    import sqlite3

    from threadpoolctl import threadpool_limits

    threadpool_limits(1)  # the matrices are far too small to share out
    try:
        return int(options.run(options))
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError, sqlite3.OperationalError) as error:
        print(f'error: {printable(str(error))}', file=sys.stderr)
    except ModuleNotFoundError as error:
        print(f'error: {error}; see docs/install.md', file=sys.stderr)
    return 1
