"""The robot's yaw, as intervals on a circle."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Intervals = tuple[tuple[float, float], ...]

TURN = 2 * math.pi
WHOLE_CIRCLE = ((-math.pi, math.pi),)
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Heading:
    intervals: Intervals
    """Disjoint (low, high) in radians, one of which holds the yaw modulo a turn.

    Each low is in [-pi, pi), so a high is beyond pi where an interval wraps.
    """
    guess: float
    """The likeliest yaw, in [-pi, pi] and inside one of the intervals."""

    @property
    def width(self) -> float:
        """That of all the intervals together."""
        return sum(high - low for low, high in self.intervals)

    @property
    def span(self) -> float:
        """That of the shortest arc that holds them all."""
        (first, _), (_, last) = self.intervals[0], self.intervals[-1]
        between = (b[0] - a[1] for a, b in zip(self.intervals, self.intervals[1:], strict=False))
        return TURN - max([first + TURN - last, *between])

    @property
    def reach(self) -> float:
        """The farthest that the yaw can be from the guess, at most pi."""
        if self.holds(self.guess + math.pi):
            return math.pi
        ends = (end for interval in self.intervals for end in interval)
        return max(abs(math.remainder(end - self.guess, TURN)) for end in ends)

    def holds(self, yaw: float) -> bool:
        return any((yaw - low) % TURN <= high - low for low, high in self.intervals)

    def widened(self, angle: float) -> 'Heading':
        return Heading(on_circle(self.intervals, angle), self.guess)


def on_circle(intervals: Iterable[Sequence[float]], spare: float = 0.0) -> Intervals:
    """Widen intervals at both ends, and join those that meet, across pi too."""
    spare = min(spare, TURN) + _ROUNDING
    starts = (((low - spare + math.pi) % TURN - math.pi, high - low) for low, high in intervals)
    joined: list[list[float]] = []
    for low, width in sorted(starts):
        if joined and low <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], low + width + 2 * spare)
        else:
            joined.append([low, low + width + 2 * spare])
    while len(joined) > 1 and joined[-1][1] >= joined[0][0] + TURN:
        joined[-1][1] = max(joined[-1][1], joined.pop(0)[1] + TURN)
    if not joined or joined[-1][1] - joined[-1][0] >= TURN:
        return WHOLE_CIRCLE
    return tuple((low, high) for low, high in joined)


def nearest_within(yaw: float, intervals: Intervals) -> float:
    """In [-pi, pi]."""
    candidates = []
    for low, high in intervals:
        middle, half = (low + high) / 2, (high - low) / 2 * (1 - 1e-9)
        off = math.remainder(yaw - middle, TURN)
        candidates.append((abs(off) - half, middle + min(max(off, -half), half)))
    return math.remainder(min(candidates)[1], TURN)
