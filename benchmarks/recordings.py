"""Calibrate on one public recording, and replay another of the same site, beside an EKF.

Usage: python benchmarks/recordings.py DATASETS [SITE ...]. docs/performance.md says what DATASETS
holds. Each run is a folder of ranges.csv, anchors.csv and truth.csv, and any of EXTRAS.
"""

import contextlib
import functools
import io
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import kalman
import numpy as np
from threadpoolctl import threadpool_limits

from lfr_localizer.cli import main, make_parser
from lfr_localizer.cli.inputs import RunInputs
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.notices import QUIET
from lfr_localizer.offline.replay import Update, replay
from lfr_localizer.settings.files import read_parameters
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse


class Pair(NamedTuple):
    site: str
    runs: tuple[str, ...]
    """Folders within the site's. With none, its one recording is cut in halves."""
    max_speed: float
    heights: list[float]
    """`workspace.z`, if it is given."""
    extras: tuple[str, ...] = ()
    delay: float | None = None
    """Given where there is no truth to show it."""
    dimension: int = 2

    def stated(self, *, with_truth: bool) -> list[str]:
        """The options that give `calibrate` what it is told of the site."""
        words = [f'-pmax_speed:={self.max_speed}', f'-pdimension:={self.dimension}']
        words += [f'-pworkspace.z:={self.heights}'] * bool(self.heights)
        return words + [f'-pinput.delay:={self.delay}'] * bool(self.delay and not with_truth)


PAIRS = [
    Pair('runs/tiers_wide', ('rotation', 'line'), 0.4, [0.95, 1.15]),
    Pair('runs/tiers_wide', ('line', 'rotation'), 0.4, [0.95, 1.15]),
    Pair('runs/tiers_cluster', ('parallel', 'across'), 1.2, [1.0, 1.35]),
    Pair('runs/hanyang', ('los3', 'nlos3'), 1.7, [0.65, 1.5], delay=0.19),
    Pair('runs/hanyang', ('nlos1', 'los1'), 1.7, [0.65, 1.5], delay=0.19),
    Pair('runs/canteen', ('lap1', 'lap3'), 0.2, [0, 0]),
    Pair('runs/laboratory', ('lap1', 'lap3'), 0.2, [0, 0]),
    Pair('runs/library', ('lap2', 'lap6'), 0.2, [0, 0]),
    Pair('labyrinth', (), 0.5, [0, 0]),
    Pair('labyrinth', (), 0.5, [0, 0], ('odometry',)),
    Pair('lias', (), 0.6, [0.9, 1.05], ('tags',)),
    Pair('runs/husky', ('0', '1'), 0.55, [0.46, 0.51], ('odometry', 'tags')),
    Pair('runs/inrol', ('a1', 'f1'), 1.5, [], dimension=3),
    Pair('runs/isas', ('walk1', 'walk2'), 1.5, [], dimension=3),
    Pair('runs/miluv', ('early', 'late'), 1.5, [0, 3], ('tags',), dimension=3),
]
EXTRAS = {'odometry': 'odometry*.csv', 'tags': 'tags.csv'}


class Run(NamedTuple):
    ranges: Path
    folder: Path

    def extra(self, name: str) -> Path:
        return max(self.folder.glob(EXTRAS[name]))

    def words(self, pair: Pair, *, with_truth: bool) -> list[str]:
        words: list[object] = [self.ranges, '--anchors', self.folder / 'anchors.csv']
        words += ['--truth', self.folder / 'truth.csv'] * with_truth
        return list(map(str, words + [w for e in pair.extras for w in (f'--{e}', self.extra(e))]))


def runs_of(pair: Pair, site: Path, scratch: Path) -> list[Run]:
    if pair.runs:
        return [Run(site / name / 'ranges.csv', site / name) for name in pair.runs]
    header, *rows = (site / 'ranges.csv').read_text().splitlines(keepends=True)
    runs, middle = [Run(scratch / f'{half}.csv', site) for half in (1, 2)], len(rows) // 2
    for run, half in zip(runs, (rows[:middle], rows[middle:]), strict=True):
        run.ranges.write_text(''.join([header, *half]))
    return runs


def ours(pair: Pair, first: Run, second: Run, fitted: Path, *, with_truth: bool) -> str:
    """Every update after the first second counts, and one with no region is a miss."""
    stated = pair.stated(with_truth=with_truth)
    words = ['replay', *second.words(pair, with_truth=True), '--params', str(fitted)]
    with contextlib.redirect_stdout(io.StringIO()):
        began = time.monotonic()
        main(['calibrate', *first.words(pair, with_truth=with_truth), *stated, '-o', str(fitted)])
        seconds, inputs = time.monotonic() - began, RunInputs(make_parser().parse_args(words))
        inputs.load()
    start, held = inputs.log.span()[0] + SECOND, list[bool]()

    def count(update: Update) -> None:
        if update.truth and update.estimate.time > start:
            held.append(not (update.missed or update.estimate.region.is_empty))

    began = time.monotonic()
    score = replay(inputs.log, parse(inputs.given), QUIET, inputs.truth, count, inputs.true_yaw)
    pace = (time.monotonic() - began) * SECOND / np.ptp(inputs.log.span())
    unit = 'm²' if pair.dimension == 2 else 'm³'
    return (
        f'{score.sizes.quantile(0.5):.3g} {unit}, held {np.mean(held):.2%}, '
        f'RMSE {score.rmse:.3g} m, '
        f'{1 - score.statuses["OK"] / score.statuses.total():.2%} not OK, '
        f'calibrated in {seconds:.0f} s, '
        f'update {1e3 * score.seconds.quantile(0.5):.1f} ms, '
        f'replayed in {pace:.2f} of its duration'
        + (f', heading: {score.heading}' if score.heading.count else '')
    )


def for_filter(run: Run, settings: Settings) -> kalman.Run:
    """The same ranges with the same corrections."""
    rows, anchors = (
        np.loadtxt(file, delimiter=',', skiprows=1, dtype=str)
        for file in (run.ranges, run.folder / 'anchors.csv')
    )
    rows = rows[~np.isin(rows[:, -1].astype(float), settings.input.failure_codes)]
    seconds = rows[:, 0].astype(float) - settings.input.delay
    positions = {name: list(map(float, position)) for name, *position in anchors}
    places = np.array([positions[name] for name in rows[:, -2]])
    places[:, 2] -= np.mean(settings.workspace.z)
    truth = np.loadtxt(run.folder / 'truth.csv', delimiter=',', skiprows=1).T
    targets = np.column_stack([np.interp(seconds, truth[0], axis) for axis in truth[1:3]])
    offsets = [settings.offset(name) for name in rows[:, -2]]
    corrected = (rows[:, -1].astype(float) - offsets) / settings.range_scale
    return kalman.Run(seconds, corrected, places, targets)


def filtered(pair: Pair, first: Run, second: Run, fitted: Path) -> str:
    settings, track = parse(read_parameters(fitted)), kalman.steady_velocity
    if pair.extras:
        odometry = np.loadtxt(first.extra('odometry'), delimiter=',', skiprows=1)
        track = functools.partial(kalman.with_odometry, odometry)
    ekf = kalman.compare(for_filter(first, settings), for_filter(second, settings), track)
    return (
        f'{ekf.area:.3g} m², held {ekf.held:.2%}, RMSE {ekf.rmse:.3g} m, '
        f'its own 99.9 % ellipse held {ekf.nominal_held:.1%}'
    )


def measure(pair: Pair, datasets: Path, scratch: Path) -> None:
    (first, second), fitted = runs_of(pair, datasets / pair.site, scratch), scratch / 'fitted.yaml'
    print(f'\n# {pair.site}:', *(pair.runs or ['halves']), *pair.extras)
    print('no truth:  ', ours(pair, first, second, fitted, with_truth=False))
    print('with truth:', ours(pair, first, second, fitted, with_truth=True), flush=True)
    if 'tags' not in pair.extras and pair.dimension == 2:  # the filter has no model of the rest
        print('filter:    ', filtered(pair, first, second, fitted), flush=True)


if __name__ == '__main__':
    threadpool_limits(1)
    root, wanted = Path(sys.argv[1]), sys.argv[2:] or ['']
    for each in PAIRS:
        if (root / each.site).exists() and any(name in each.site for name in wanted):
            with tempfile.TemporaryDirectory() as folder:
                measure(each, root, Path(folder))
