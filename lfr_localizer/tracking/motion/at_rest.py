"""A target that stays put is still in every earlier region, so its region never has to grow."""

from dataclasses import dataclass, replace

from lfr_localizer.core.overlap import no_larger
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.region import Region
from lfr_localizer.core.solve import Solution
from lfr_localizer.tracking.motion.protocol import Motion, Solver


@dataclass
class AtRest(Motion):
    earlier: Region

    def bound(self, problem: Problem, solve: Solver) -> Solution:
        solution = solve(problem)
        if solution.region.is_empty:
            return solution
        region = no_larger(solution.region, self.earlier)
        return replace(solution, region=region or solution.region, contradicts=region is None)
