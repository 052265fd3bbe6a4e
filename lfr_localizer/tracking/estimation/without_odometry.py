"""Odometry must never enlarge a region, though its problem can be too hard for the work allowed."""

from dataclasses import dataclass, replace

from lfr_localizer.core.overlap import intersect
from lfr_localizer.core.solve import Solution
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.constraints.kinds import state_problem
from lfr_localizer.tracking.measurement import Measurement
from lfr_localizer.tracking.motion.model import Solver
from lfr_localizer.tracking.motion.models import MotionModels

_LOOSE = 0.25
"""A region is loose if its gap is over this share of its width."""


@dataclass(frozen=True)
class WithoutOdometry:
    """The window's ranges, as they would be used if there were no odometry."""

    motion: MotionModels
    window: list[Measurement]
    time: int
    outliers_by_anchor: bool

    def tighten(self, solution: Solution, solver: Solver, settings: Settings) -> Solution:
        """Cut a loose region down to theirs, which holds the target too.

        A tight region is within theirs already, and so is not worth a second solve.
        """
        region = solution.region
        if region.is_empty or region.gap < _LOOSE * (region.upper - region.lower).min():
            return solution
        ranges = self.motion.locate(
            self.window, self.time, outliers_by_anchor=self.outliers_by_anchor
        )
        problem = state_problem(ranges, settings)
        if problem is None:
            return solution
        their_region = solver(problem).region
        if their_region.is_empty:
            return solution
        return replace(solution, region=intersect(region, their_region) or region)
