"""Calibrate on the first half of each public recording, and replay the second.

Usage: python benchmarks/recordings.py DATASETS, where each folder in DATASETS holds ranges.csv,
anchors.csv and truth.csv.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

STATED = {
    'labyrinth': ['max_speed:=0.5', 'workspace.z:=[0.0, 0.0]'],
    'tiers': ['max_speed:=0.4', 'workspace.z:=[0.95, 1.15]'],
    'hanyang': ['max_speed:=1.5', 'workspace.z:=[0.7, 1.2]'],
}


def run(*arguments: object) -> str:
    command = [sys.executable, '-m', 'lfr_localizer.cli', *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def measure(recording: Path, scratch: Path) -> str:
    """What replay prints for the second half."""
    header, *rows = (recording / 'ranges.csv').read_text().splitlines(keepends=True)
    first, second, fitted = scratch / 'first.csv', scratch / 'second.csv', scratch / 'fitted.yaml'
    first.write_text(''.join([header, *rows[: len(rows) // 2]]))
    second.write_text(''.join([header, *rows[len(rows) // 2 :]]))
    files = ['--anchors', recording / 'anchors.csv', '--truth', recording / 'truth.csv']
    stated = [word for value in STATED[recording.name] for word in ('-p', value)]
    run('calibrate', first, *files, *stated, '-o', fitted)
    return run('replay', second, *files, '--params', fitted)


if __name__ == '__main__':
    for name in STATED:
        with tempfile.TemporaryDirectory() as folder:
            print(name, measure(Path(sys.argv[1], name), Path(folder)), sep='\n', flush=True)
