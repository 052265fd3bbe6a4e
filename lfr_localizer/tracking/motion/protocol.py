"""What every kind of motion works on, and the two things that it may do."""

import copy
from collections.abc import Callable
from typing import Protocol

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.solve import Solution
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.entry import Entry

Solver = Callable[[Problem], Solution]
AGE, COLUMNS = 8, 13
"""Where a row has its age, and how long it is."""
_FLOAT32 = 2.0**-23
"""Most drivers round a range to float32."""


def row_of(entry: Entry, time: int, settings: Settings) -> tuple[float, ...]:
    """The numbers of an entry, for the table of a `Snapshot`."""
    name, tag, measured, low, high, when, place, drift, *_ = entry
    rounding = _FLOAT32 * abs(measured + settings.range_offset(name, tag) / settings.range_scale)
    shell = measured, measured - high - rounding - 1e-9, measured - low + rounding + 1e-9
    timing = (time - when.time) / SECOND, when.doubt / SECOND
    return *place.position, place.error, *shell, drift, *timing, *settings.mount(tag)


class Snapshot:
    """N ranges, each measured within `travel` of x + R(heading) `arms`, for the pose at `time`."""

    def __init__(self, table: Array, time: int, *, is_for_guess: bool = False) -> None:
        self.is_for_guess = is_for_guess
        """Whether the likeliest arms are wanted, rather than sure ones."""
        self.time, self.anchors, self.mounts = time, table[:, :3], table[:, 10:]
        self.anchor_errors, self.measured, self.near, self.far = table.T[3:7]
        self.drift, self.ages, self.doubts = table.T[7:10]
        self.arms = np.zeros((len(table), 3))
        self.travel, self.turns, self.turn_errors = np.zeros((3, len(table)))
        """The robot has turned by `turns` since each range, to within `turn_errors`."""
        self.is_carried = False
        """Whether `arms` follow the robot's path."""
        self.unseen_turn: float | None = None
        """How far it can have turned since the heading's time. None if no heading is wanted."""

    def first(self, count: int) -> 'Snapshot':
        some = copy.copy(self)
        vars(some).update(
            {k: v[:count] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        )
        return some


class Motion(Protocol):
    """Something that is known of how the target moves. It overrides what it has to say."""

    def locate(self, ranges: Snapshot) -> None:
        """Improve on where the antenna was for each range. The tracker's lock is held."""
        return

    def bound(self, problem: Problem, solve: Solver) -> Solution:
        """Improve on a solution, without the lock."""
        return solve(problem)
