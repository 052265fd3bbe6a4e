"""The `lfr-localizer` command. Each verb parses and prints; the work is done elsewhere."""

import argparse
import io
import os
import signal
import sqlite3
import sys
from collections.abc import Sequence

from threadpoolctl import threadpool_limits

from lfr_localizer.cli import calibrate, demo, paper, play, replay
from lfr_localizer.errors import InputError

_VERBS = {'demo': demo, 'play': play, 'replay': replay, 'calibrate': calibrate, 'paper': paper}


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog='lfr-localizer', description='Regions guaranteed to hold a target, from noisy ranges.'
    )
    verbs = parser.add_subparsers(required=True, metavar='COMMAND')
    for name, module in _VERBS.items():
        verb = verbs.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(verb)
        verb.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = make_parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors='replace', line_buffering=True)
    for number in (signal.SIGINT, signal.SIGTERM):  # so that scratch files are removed
        signal.signal(number, signal.default_int_handler)
    threadpool_limits(1)  # the matrices are far too small to share out
    try:
        return int(options.run(options))
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError, sqlite3.OperationalError) as error:
        print(f'error: {error}', file=sys.stderr)
    except ModuleNotFoundError as error:
        print(f'error: {error}; source ROS 2, or install lfr_localizer[ros]', file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1
