"""Calibrate at one end of a simulated warehouse, and drive to the other.

Usage: python benchmarks/warehouse.py. The tag hears only the nearest few of 52 anchors. A link is
blocked for a second in the first run, and for far longer in the second.
"""

import math
from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

from lfr_localizer.calibration.calibrate import calibrate
from lfr_localizer.decoding.readings import SECOND, Position, Reading
from lfr_localizer.notices import QUIET
from lfr_localizer.offline.replay import replay
from lfr_localizer.recordings.log import Event
from lfr_localizer.settings.parameters import parse

ANCHORS = {f'{x}/{y}': (x, y, 4.0) for x in range(0, 121, 10) for y in range(0, 31, 10)}
HEARD, RATE, SPEED, HEIGHT = 6, 30, 1.5, 1.0
BLOCKED_METRES = 1.5

Route = Callable[[float], Position]


def near_end(seconds: float) -> Position:
    return 15 + 12 * math.sin(0.08 * seconds), 15 + 11 * math.sin(0.1 * seconds), HEIGHT


def down_the_hall(seconds: float) -> Position:
    return 10 + 1.1 * seconds, 15 + 9 * math.sin(0.1 * seconds), HEIGHT


class Warehouse:
    """Its radios read about 0.3 m long, and their errors depend on the place."""

    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self._offsets = {name: self._rng.normal(0.3, 0.04) for name in ANCHORS}
        self._waves = {name: self._rng.normal(0, 1, (3, 3)) for name in ANCHORS}

    def record(self, route: Route, seconds: int, blocked: tuple[float, float]) -> list[Event]:
        """Between the `blocked` times, the link to the second nearest anchor reads long."""
        events: list[Event] = []
        for step in range(RATE * seconds):
            place, time = route(step / RATE), step * SECOND // RATE
            nearest = sorted(ANCHORS, key=lambda name: math.dist(place, ANCHORS[name]))[:HEARD]
            name = sorted(nearest)[step % HEARD]
            error = self._offsets[name] + self._rng.normal(0, 0.05)
            error += 0.03 * np.sin(self._waves[name] @ place).sum()
            if name == nearest[1] and blocked[0] < step / RATE < blocked[1]:
                error += BLOCKED_METRES
            events.append((time, Reading(name, math.dist(place, ANCHORS[name]) + error, time)))
        return events


def truth_of(route: Route) -> Callable[[int], Position]:
    return lambda time: route(time / SECOND)


def measure(seed: int, *, with_truth: bool) -> None:
    site = Warehouse(seed)
    first = site.record(near_end, 120, blocked=(40, 41))
    given: dict[str, object] = {f'anchors.{name}.position': at for name, at in ANCHORS.items()}
    given |= {'max_speed': SPEED, 'workspace.z': [HEIGHT, HEIGHT]}
    truth = truth_of(near_end) if with_truth else None
    settings = parse(calibrate(first, truth, given, QUIET, keep_positions=True).values)

    runs = {
        'the same end': (site.record(near_end, 60, blocked=(0, 0)), near_end),
        'the whole hall': (site.record(down_the_hall, 95, blocked=(50, 70)), down_the_hall),
    }
    for name, (events, route) in runs.items():
        score = replay(events, settings, QUIET, truth_of(route))
        print(
            f'site {seed}, {"with" if with_truth else "no"} truth, {name}: '
            f'{score.sizes.quantile(0.5):.3g} m², held {score.held / len(events):.2%}, '
            f'{score.statuses["DEGRADED"] / len(events):.1%} DEGRADED, '
            f'update {1e3 * score.seconds.quantile(0.5):.2f} ms',
            flush=True,
        )


if __name__ == '__main__':
    threadpool_limits(1)
    for each in range(3):
        measure(each, with_truth=True)
        measure(each, with_truth=False)
