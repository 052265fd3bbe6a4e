"""The two things that a model of motion may do."""

from collections.abc import Callable

from lfr_localizer.core.problem import Problem
from lfr_localizer.core.solve import Solution
from lfr_localizer.tracking.motion.located import LocatedRanges

Solver = Callable[[Problem], Solution]


class MotionModel:
    """Something that is known of how the target moves. It overrides what it has to say."""

    def locate(self, ranges: LocatedRanges) -> None:
        """Improve on where the antenna was for each range. The tracker's lock is held."""

    def solve(self, problem: Problem, solver: Solver) -> Solution:
        """Improve on the solver's solution. The lock is not held."""
        return solver(problem)
