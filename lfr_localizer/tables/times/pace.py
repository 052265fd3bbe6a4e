"""What the first rows of a file show of motion, which is evidence about its times and ids."""

import math
from collections.abc import Iterable, Sequence
from statistics import median
from typing import NamedTuple

_STRIDE = 8
_LEAST_TRAVEL = 0.2
"""Metres. Less could be a sensor's drift."""

Series = list[tuple[float, Sequence[float]]]
"""Times, in any unit, each with a range or a position in metres."""


class Pace(NamedTuple):
    period: float
    """The usual step between the times of one series. 0 if none has two times."""
    speed: float
    """Metres for each unit of time."""
    is_evident: bool
    """Whether anything moves by clearly more than its noise."""
    repeats: float
    """The share of values that differ from the one before, yet have its time."""


def pace_of(every_series: Iterable[Series]) -> Pace:
    """Return the pace by medians, so that neither spikes nor failure codes pass for motion."""
    steps: list[float] = []
    speeds, is_evident, repeats, count = [0.0], False, 0, 0
    for unsorted in every_series:
        series = sorted((s for s in unsorted if math.isfinite(sum(s[1]))), key=lambda s: s[0])
        if len(series) < 2:
            continue
        near = _changes(series, 1)
        steps += [time for time, _ in near if time]
        repeats += sum(not time and metres > 0 for time, metres in near)
        count += len(near)
        speeds.append(_speed(_changes(series, min(_STRIDE, len(series) // 2))))
        noise = median(metres for _, metres in near)
        for lag in {max(len(series) // parts, 1) for parts in (2, 3, 7, 19)}:
            changes = _changes(series, lag)
            if median(metres for _, metres in changes) > max(3 * noise, _LEAST_TRAVEL):
                is_evident = True
                if lag > _STRIDE:  # this shows a target that stops for each range
                    speeds.append(_speed(changes))
    return Pace(median(steps or [0.0]), max(speeds), is_evident, repeats / max(count, 1))


def alternates(points: Sequence[Sequence[float]], least: float) -> bool:
    """Return whether values often jump by over `least` and back, as those of several bodies do.

    Noise and glitches jump and return too, but not by a steady distance.
    """
    jumps = []
    for at, here in enumerate(points[:-2]):
        away, *back = (math.dist(here, later) for later in points[at + 1 : at + 12])
        if away > max(least, 4 * min(back)):
            jumps.append(away)
    if len(jumps) < max(0.15 * len(points), 4):
        return False
    changes = (
        median(abs(b - a) / max(a, b) for a, b in zip(jumps, jumps[lag:], strict=False))
        for lag in range(1, min(len(jumps) // 2, _STRIDE) + 1)
    )
    return min(changes) < 0.05


def _speed(changes: list[tuple[float, float]]) -> float:
    return median([metres / time for time, metres in changes if time] or [0.0])


def _changes(series: Series, lag: int) -> list[tuple[float, float]]:
    pairs = zip(series, series[lag:], strict=False)
    return [(later - earlier, math.dist(here, there)) for (earlier, here), (later, there) in pairs]
