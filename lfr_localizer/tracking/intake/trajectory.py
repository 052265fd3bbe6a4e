"""Where an anchor was when it measured a range."""

import bisect
import math
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND, Position
from lfr_localizer.tracking.measurement import Place, TimeSpan

_MOST_POSES = 256


class _TimedPosition(NamedTuple):
    when: TimeSpan
    position: Position
    extra_error: float
    """Metres beyond what today's `position_error` and `max_speed` allow."""


class Trajectory:
    """An anchor's recent poses, in order of time. It is false while there are none."""

    def __init__(self) -> None:
        self._poses: list[_TimedPosition] = []

    def __bool__(self) -> bool:
        return bool(self._poses)

    @property
    def newest(self) -> int:
        return self._poses[-1].when.time

    def add(self, when: TimeSpan, position: Position, extra_error: float) -> None:
        bisect.insort(self._poses, _TimedPosition(when, position, extra_error))
        del self._poses[:-_MOST_POSES]

    def restart(self, now: int, keep_last: bool) -> None:
        """Follow a clock that went back. A latched pose is never sent again, so it may be kept."""
        kept = self._poses[-1:] if keep_last else []
        self._poses = [pose._replace(when=TimeSpan(now)) for pose in kept]

    def allow_for(self, extra_speed: float, until: int) -> None:
        """Allow for the anchor having gone so much faster, from each pose until a time."""
        self._poses = [
            pose._replace(
                extra_error=pose.extra_error + extra_speed * pose.when.seconds_from(until)
            )
            for pose in self._poses
        ]

    def least_speed(self, error: float) -> float:
        """The least speed that explains the last step, if the step before it was a move too.

        A single move is a relocation, or a corrected survey, and implies no speed.
        """
        if len(self._poses) < 3:
            return 0.0
        first, second, third = self._poses[-3:]
        if _least_speed(first, second, error) <= 0:
            return 0.0
        return max(_least_speed(second, third, error), 0.0)

    def place(self, when: TimeSpan, max_speed: float, error: float) -> Place:
        """The nearest pose in time, and how far the anchor can have been from it."""
        after = bisect.bisect_left(self._poses, when, key=lambda pose: pose.when)
        neighbours = self._poses[max(after - 1, 0) : after + 1]
        nearest = min(neighbours, key=lambda pose: pose.when.seconds_from(when.time))
        seconds = _longest_seconds(nearest.when, when)
        speed = max(max_speed, self.least_speed(error))  # its own poses may show it to be faster
        return Place(nearest.position, error + nearest.extra_error + speed * seconds, seconds)


def _longest_seconds(one: TimeSpan, other: TimeSpan) -> float:
    return one.seconds_from(other.time) + other.uncertainty / SECOND


def _least_speed(start: _TimedPosition, end: _TimedPosition, error: float) -> float:
    """It is not positive if errors in the two positions could explain the step."""
    errors = 2 * error + start.extra_error + end.extra_error
    least_distance = math.dist(start.position, end.position) - errors
    return least_distance / max(_longest_seconds(start.when, end.when), 1e-3)
