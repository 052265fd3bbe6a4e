"""Calibrate on the first half of each public recording, and replay the second, beside an EKF.

Usage: python benchmarks/recordings.py DATASETS [NAME ...], where each folder in DATASETS holds
ranges.csv, anchors.csv and truth.csv, and any of EXTRAS.
"""

import functools
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import kalman
import numpy as np
from threadpoolctl import threadpool_limits

from lfr_localizer.settings.files import read_parameters
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse

STATED = {
    'labyrinth': ['max_speed:=0.5', 'workspace.z:=[0.0, 0.0]'],
    'tiers': ['max_speed:=0.4', 'workspace.z:=[0.95, 1.15]'],
    'hanyang': ['max_speed:=1.5', 'workspace.z:=[0.7, 1.2]'],
    'labyrinth+odometry': ['max_speed:=0.5', 'workspace.z:=[0.0, 0.0]'],
    'lias+tags': ['max_speed:=0.6', 'workspace.z:=[0.9, 1.05]'],
}
EXTRAS = {'odometry': 'odometry_pose.csv', 'tags': 'tags.csv'}


def run(*arguments: object) -> str:
    command = [sys.executable, '-m', 'lfr_localizer.cli', *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def for_filter(ranges: Path, recording: Path, settings: Settings) -> kalman.Run:
    """The same ranges with the same corrections."""
    rows = np.loadtxt(ranges, delimiter=',', skiprows=1, dtype=str)
    anchors = [settings.anchor(name) for name in rows[:, -2]]
    seconds = rows[:, 0].astype(float) - settings.input.delay
    offsets = [anchor.range_offset for anchor in anchors]
    places = np.array([anchor.position for anchor in anchors])
    places[:, 2] -= np.mean(settings.workspace.z)
    truth = np.loadtxt(recording / 'truth.csv', delimiter=',', skiprows=1).T
    targets = np.column_stack([np.interp(seconds, truth[0], axis) for axis in truth[1:3]])
    corrected = (rows[:, -1].astype(float) - offsets) / settings.range_scale
    return kalman.Run(seconds, corrected, places, targets)


def measure(datasets: Path, name: str, scratch: Path) -> None:
    folder, _, extra = name.partition('+')
    recording = datasets / folder
    header, *rows = (recording / 'ranges.csv').read_text().splitlines(keepends=True)
    first, second, fitted = scratch / 'first.csv', scratch / 'second.csv', scratch / 'fitted.yaml'
    first.write_text(''.join([header, *rows[: len(rows) // 2]]))
    second.write_text(''.join([header, *rows[len(rows) // 2 :]]))
    files = ['--anchors', recording / 'anchors.csv', '--truth', recording / 'truth.csv']
    files += [f'--{extra}', recording / EXTRAS[extra]] if extra else []
    stated = [word for value in STATED[name] for word in ('-p', value)]

    began = time.monotonic()
    report = run('calibrate', first, *files, *stated, '-o', fitted)
    print(f'\n# {name}, calibrated in {time.monotonic() - began:.0f} s')
    print(
        *re.findall(r'(?m)^  (?:input|smoothing|noise|max_outliers|odometry).*', report), sep='\n'
    )
    replayed = run('replay', second, *files, '--params', fitted)
    print(replayed[replayed.index('updates:') :], end='')

    if extra == 'tags':  # the filter has no model of them
        return
    settings = parse(read_parameters(fitted))
    halves = (for_filter(half, recording, settings) for half in (first, second))
    track = kalman.steady_velocity
    if extra:
        odometry = np.loadtxt(recording / EXTRAS[extra], delimiter=',', skiprows=1)
        track = functools.partial(kalman.with_odometry, odometry)
    ekf = kalman.compare(*halves, track)
    print(
        f'EKF:         median area {ekf.area:.3g} m², held {ekf.held:.2%}, its own 99.9 % ellipse '
        f'held {ekf.nominal_held:.1%}, RMSE {ekf.rmse:.3g} m',
        flush=True,
    )


if __name__ == '__main__':
    threadpool_limits(1)
    for name in sys.argv[2:] or STATED:
        with tempfile.TemporaryDirectory() as folder:
            measure(Path(sys.argv[1]), name, Path(folder))
