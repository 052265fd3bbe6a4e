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

from lfr_localizer import Localizer

Timer = Callable[[np.random.Generator], list[float]]
"""Takes one turn, and returns the seconds of each call."""


Draw = Callable[[np.random.Generator], hall.Scene]


@dataclass(frozen=True)
class Row:
    """A ratio of two times."""

    name: str
    slower: Timer
    faster: Timer
    turns: int

    def measure(self, rng: np.random.Generator) -> str:
        slower, faster = [], []
        for _ in trange(self.turns, desc=self.name, leave=False, disable=None):
            slower += self.slower(rng)
            faster += self.faster(rng)
        figures = 1e3 * median(slower), 1e3 * median(faster), median(slower) / median(faster)
        return f'| {self.name} | {" | ".join(map(_rounded, figures))} |'


def in_hall(dimension: int, noise: str, count: int = 8) -> Draw:
    return lambda rng: hall.draw(rng, dimension, noise, count)


def ours(draw: Draw, method: str = 'lfr', max_outliers: int = 0, calls: int = 25) -> Timer:
    """The whole of `localize`, from checking its arguments to the finished region."""

    def call(scene: hall.Scene) -> float:
        began = time.thread_time()
        region = scene.localize(method, max_outliers)
        seconds = time.thread_time() - began
        if not region.contains(scene.target):
            raise AssertionError(f'the region misses the target of {scene}')
        return seconds

    return lambda rng: [call(draw(rng)) for _ in range(calls)]


def plain_update(rng: np.random.Generator) -> list[float]:
    """A range and an update of the tracker, with intervals on four anchors in 2D."""
    scene, seconds = hall.draw(rng, 2, 'intervals', 4), []
    anchors = {k: {'position': at} for k, at in enumerate(scene.anchors)}
    noise = {'min': -hall.BOUND, 'max': hall.BOUND}
    localizer = Localizer({'anchors': anchors, 'noise': noise, 'max_speed': 1})
    for step in range(100):
        began = time.thread_time()
        localizer.add_range(step / 40, step % 4, scene.ranges[step % 4])
        localizer.update(step / 40)
        seconds.append(time.thread_time() - began)
    return seconds


def against_codac(name: str, draw: Draw, turns: int) -> Row:
    """Codac's `pave` alone. Our box stands in for the true one, which can only favour Codac."""

    def turn(rng: np.random.Generator) -> list[float]:
        scene = draw(rng)
        region = scene.localize()
        return [time_paving(scene, region.upper - region.lower)]

    return Row(f'Codac / ours: {name}', turn, ours(draw), turns)


NOISES = ('ellipsoid', 'intervals')
ROWS = [
    *(against_codac(f'2D, {noise}', in_hall(2, noise), 101) for noise in NOISES),
    *(against_codac(f'3D, {noise}', in_hall(3, noise), 7) for noise in NOISES),
    against_codac('a ring', hall.ring, 31),
    against_codac('a long arc', hall.long_arc, 11),
    against_codac('a 3D mirror pair', hall.mirror_pair, 7),
    *(
        Row(
            f'One outlier allowed / none: 2D, {noise}',
            ours(in_hall(2, noise), max_outliers=1),
            ours(in_hall(2, noise)),
            turns=20,
        )
        for noise in NOISES
    ),
    Row(
        '`lfr_full` / `lfr`: 2D, ellipsoid, 6 anchors',
        ours(in_hall(2, 'ellipsoid', 6), 'lfr_full', calls=1),
        ours(in_hall(2, 'ellipsoid', 6)),
        turns=1,
    ),
    *(
        Row(
            f'80 anchors / 8: {dimension}D, {noise}',
            ours(in_hall(dimension, noise, 80)),
            ours(in_hall(dimension, noise)),
            turns=8,
        )
        for dimension in (2, 3)
        for noise in NOISES
    ),
    Row(
        'A wall / none: 3D, ellipsoid, 32 anchors',
        ours(hall.under_ceiling),
        ours(in_hall(3, 'ellipsoid', 32)),
        turns=8,
    ),
    Row('Capped / ellipsoid: 2D', ours(in_hall(2, 'capped')), ours(in_hall(2, 'ellipsoid')), 8),
    *(
        Row(
            f'3D, 256 anchors, {outliers} outliers, {noise} / a plain update',
            ours(in_hall(3, noise, 256), max_outliers=outliers, calls=1),
            plain_update,
            turns=7,
        )
        for noise in (*NOISES, 'capped')
        for outliers in (0, 4, 16)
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
    print('| Measure | First (ms) | Second (ms) | Ratio |')
    print('| --- | ---: | ---: | ---: |')
    for index, row in enumerate(ROWS):
        if arguments.only in row.name:
            print(row.measure(np.random.default_rng([arguments.seed, index])), flush=True)


if __name__ == '__main__':
    main()
