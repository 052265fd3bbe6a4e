"""Time `localize` against Codac, against `lfr_full` and against itself, and print a table.

    python benchmarks/solver.py

Every timed call gets a new scene. The two sides of a row take turns, so that both meet the same
load, and each figure is a median of processor time on one thread.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

import hall
import numpy as np
from codac_paving import time_paving
from threadpoolctl import threadpool_limits
from tqdm import trange

Timer = Callable[[np.random.Generator], list[float]]
"""Takes one turn, and returns the seconds of each call."""


@dataclass(frozen=True)
class Row:
    """A ratio of two times, with the least or the most that it should be."""

    name: str
    slower: Timer
    faster: Timer
    turns: int
    at_least: float = 0.0
    at_most: float = np.inf

    def measure(self, rng: np.random.Generator) -> str:
        slower, faster = [], []
        for _ in trange(self.turns, desc=self.name, leave=False, disable=None):
            slower += self.slower(rng)
            faster += self.faster(rng)
        ratio = median(slower) / median(faster)
        target = f'at least {self.at_least:,g}' if self.at_least else f'at most {self.at_most:g}'
        cells = [
            self.name,
            *(_rounded(1e3 * median(seconds)) for seconds in (slower, faster)),
            _rounded(ratio),
            target,
            'yes' if self.at_least <= ratio <= self.at_most else '**no**',
        ]
        return f'| {" | ".join(cells)} |'


def ours(
    dimension: int,
    noise: str,
    count: int = 8,
    method: str = 'lfr',
    max_outliers: int = 0,
    calls: int = 25,
) -> Timer:
    """The whole of `localize`, from checking its arguments to the finished region."""

    def call(scene: hall.Scene) -> float:
        began = time.thread_time()
        region = scene.localize(method, max_outliers)
        seconds = time.thread_time() - began
        if not region.contains(scene.target):
            raise AssertionError(f'the region misses the target of {scene}')
        return seconds

    return lambda rng: [call(hall.draw(rng, dimension, noise, count)) for _ in range(calls)]


def codac(dimension: int, noise: str) -> Timer:
    """Codac's `pave` alone. Our box stands in for the true one, which can only favour Codac."""

    def turn(rng: np.random.Generator) -> list[float]:
        scene = hall.draw(rng, dimension, noise)
        region = scene.localize()
        return [time_paving(scene, region.upper - region.lower)]

    return turn


ROWS = [
    Row('Codac / ours: 2D, ellipsoid', codac(2, 'ellipsoid'), ours(2, 'ellipsoid'), 101, 50),
    Row('Codac / ours: 2D, intervals', codac(2, 'intervals'), ours(2, 'intervals'), 101, 15),
    Row('Codac / ours: 3D, ellipsoid', codac(3, 'ellipsoid'), ours(3, 'ellipsoid'), 7, 500),
    Row('Codac / ours: 3D, intervals', codac(3, 'intervals'), ours(3, 'intervals'), 11, 200),
    Row(
        'One outlier allowed / none: 2D, intervals',
        ours(2, 'intervals', max_outliers=1),
        ours(2, 'intervals'),
        turns=20,
        at_most=5,
    ),
    Row(
        '`lfr_full` / `lfr`: 2D, ellipsoid, 6 anchors',
        ours(2, 'ellipsoid', 6, 'lfr_full', calls=1),
        ours(2, 'ellipsoid', 6),
        turns=3,
        at_least=1000,
    ),
    *(
        Row(
            f'80 anchors / 8: {dimension}D, {noise}',
            ours(dimension, noise, 80),
            ours(dimension, noise),
            turns=8,
            at_most=15,
        )
        for dimension in (2, 3)
        for noise in ('ellipsoid', 'intervals')
    ),
]


def _rounded(value: float) -> str:
    """Three significant digits."""
    return f'{float(f"{value:.3g}"):,g}'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument('--seed', type=int, default=0)
    parser.add_argument('--only', default='', metavar='TEXT', help='rows whose name holds TEXT')
    arguments = parser.parse_args()
    threadpool_limits(1)
    print('| Measure | First (ms) | Second (ms) | Ratio | Target | Met |')
    print('| --- | ---: | ---: | ---: | --- | --- |')
    for index, row in enumerate(ROWS):
        if arguments.only in row.name:
            print(row.measure(np.random.default_rng([arguments.seed, index])), flush=True)


if __name__ == '__main__':
    main()
