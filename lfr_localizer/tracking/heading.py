"""The robot's yaw, as intervals on a circle."""

import math
from dataclasses import dataclass

TURN = 2 * math.pi


@dataclass(frozen=True)
class Heading:
    intervals: tuple[tuple[float, float], ...]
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
