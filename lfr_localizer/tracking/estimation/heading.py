"""The robot's yaw, as arcs of a circle. Angles are radians."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

Arcs = tuple[tuple[float, float], ...]
"""Disjoint (low, high) in rising order. Each low is in [-pi, pi), so a high may be beyond pi."""

WHOLE_CIRCLE = ((-math.pi, math.pi),)
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Heading:
    intervals: Arcs
    """One of them holds the yaw, modulo a turn."""
    guess: float
    """The likeliest yaw, in [-pi, pi] and inside one of the intervals."""

    @property
    def width(self) -> float:
        """That of all the intervals together."""
        return sum(high - low for low, high in self.intervals)

    @property
    def span(self) -> float:
        """The width of the shortest arc that holds all the intervals."""
        gaps = [low - high for (_, high), (low, _) in pairwise(self.intervals)]
        gap_across_pi = self.intervals[0][0] + math.tau - self.intervals[-1][1]
        return math.tau - max([gap_across_pi, *gaps])

    @property
    def reach(self) -> float:
        """The farthest that the yaw can be from the guess, at most pi."""
        if self.holds(self.guess + math.pi):
            return math.pi
        ends = (end for interval in self.intervals for end in interval)
        return max(abs(math.remainder(end - self.guess, math.tau)) for end in ends)

    def holds(self, yaw: float) -> bool:
        return any((yaw - low) % math.tau <= high - low for low, high in self.intervals)

    def widened(self, angle: float) -> 'Heading':
        return Heading(widened_arcs(self.intervals, angle), self.guess)


def widened_arcs(intervals: Iterable[Sequence[float]], angle: float) -> Arcs:
    """Widen intervals by an angle at both ends, and join those that meet, across pi too."""
    angle = min(angle, math.tau) + _ROUNDING
    arcs = []
    for low, high in intervals:
        start = (low - angle + math.pi) % math.tau - math.pi
        arcs.append((start, start + (high - low) + 2 * angle))

    joined: list[tuple[float, float]] = []
    for low, high in sorted(arcs):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    while len(joined) > 1 and joined[-1][1] >= joined[0][0] + math.tau:
        _, first_high = joined.pop(0)
        joined[-1] = joined[-1][0], max(joined[-1][1], first_high + math.tau)
    if not joined or joined[-1][1] - joined[-1][0] >= math.tau:
        return WHOLE_CIRCLE
    return tuple(joined)


def nearest_within(yaw: float, arcs: Arcs) -> float:
    """The nearest angle to `yaw` that is inside an arc, in [-pi, pi]."""
    candidates = []
    for low, high in arcs:
        middle, half = (low + high) / 2, (high - low) / 2 * (1 - 1e-9)
        from_middle = math.remainder(yaw - middle, math.tau)
        distance_outside = abs(from_middle) - half
        candidates.append((distance_outside, middle + min(max(from_middle, -half), half)))
    _, nearest = min(candidates)
    return math.remainder(nearest, math.tau)
