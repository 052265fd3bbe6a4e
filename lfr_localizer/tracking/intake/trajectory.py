"""Where an anchor was when it measured a range."""

import bisect
import math
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND, Position
from lfr_localizer.tracking.intake.timing import Span

_MAX_POSES = 256


class Place(NamedTuple):
    """The anchor was within `error` of `position`."""

    position: Position
    error: float
    seconds: float = 0.0
    """The time between the pose and the range, whose travel `error` includes."""


class Trajectory:
    """An anchor's recent poses."""

    def __init__(self) -> None:
        self._poses: list[tuple[Span, Position, float]] = []
        """When, where, and metres beyond what today's error and speed allow."""

    def __bool__(self) -> bool:
        return bool(self._poses)

    @property
    def newest(self) -> int:
        return self._poses[-1][0].time

    def add(self, when: Span, position: Position, more: float) -> None:
        bisect.insort(self._poses, (when, position, more))
        del self._poses[:-_MAX_POSES]

    def restart(self, now: int, keep_last: bool) -> None:
        """Follow a clock that went back. A latched pose is never sent again, so it may be kept."""
        self._poses = [(Span(now), *self._poses[-1][1:])] if self._poses and keep_last else []

    def loosen(self, speed: float, now: int) -> None:
        """Allow for having gone so much faster until now."""
        self._poses = [(t, at, more + speed * t.seconds_from(now)) for t, at, more in self._poses]

    def pace(self, error: float) -> float:
        """The least speed that explains the last step, if the step before it was a move too.

        A single move is a relocation, or a corrected survey, and implies no speed.
        """
        if len(self._poses) < 3:
            return 0.0
        paces = []
        for (start, here, some), (end, there, more) in zip(
            self._poses[-3:-1], self._poses[-2:], strict=True
        ):
            seconds = start.seconds_from(end.time) + end.doubt / SECOND
            paces.append((math.dist(here, there) - 2 * error - some - more) / max(seconds, 1e-3))
        return paces[1] if min(paces) > 0 else 0.0

    def place(self, when: Span, speed: float, error: float) -> Place:
        """The nearest pose in time, and how far the anchor can have been from it."""
        after = bisect.bisect(self._poses, (when,))
        neighbours = self._poses[max(after - 1, 0) : after + 1]
        span, position, more = min(neighbours, key=lambda pose: pose[0].seconds_from(when.time))
        seconds = span.seconds_from(when.time) + when.doubt / SECOND
        return Place(position, error + more + max(speed, self.pace(error)) * seconds, seconds)
