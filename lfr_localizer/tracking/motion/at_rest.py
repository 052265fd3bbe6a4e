"""A target that stays put is still in every earlier region, so its region never has to grow."""

from dataclasses import dataclass, replace

from lfr_localizer.core.overlap import intersect
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.region import Region
from lfr_localizer.core.solve import Solution
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.motion.model import MotionModel, Solver


@dataclass
class AtRest(MotionModel):
    earlier: Region

    @staticmethod
    def applies(settings: Settings, earlier: Region) -> bool:
        """These promise to forget a fault, which this would keep."""
        must_forget_faults = (
            settings.likelihood.is_set
            or settings.max_outliers
            or settings.odometry.max_spikes
            or settings.smoothing.size > 1
        )
        return settings.max_speed == 0 and not must_forget_faults and not earlier.is_empty

    def solve(self, problem: Problem, solver: Solver) -> Solution:
        solution = solver(problem)
        if solution.region.is_empty:
            return solution
        common = intersect(solution.region, self.earlier)
        if common is None:
            return replace(solution, contradicts=True)
        return replace(solution, region=common)
