"""Odometry must never enlarge a region, though its problem can be too hard for the work allowed."""

from dataclasses import dataclass, replace

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.overlap import no_larger
from lfr_localizer.core.solve import Solution
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.entry import Entry
from lfr_localizer.tracking.estimation.statement import state_problem
from lfr_localizer.tracking.motion.motions import Motions
from lfr_localizer.tracking.motion.protocol import Solver

_LOOSE = 0.25
"""A region is loose if its gap is over this share of its width."""


@dataclass(frozen=True)
class Alone:
    """The latest ranges, as they would be used with no odometry."""

    motions: Motions
    table: Array
    time: int
    entries: list[Entry]
    by_anchor: bool

    def cut(self, solution: Solution, solve: Solver, settings: Settings) -> Solution:
        """A tight region is within theirs already. Only a loose one is worth a second solve."""
        region, entries = solution.region, self.entries
        if (
            region.is_empty
            or not entries
            or region.gap < _LOOSE * (region.upper - region.lower).min()
        ):
            return solution
        ranges = self.motions.locate(self.table, self.time)
        problem = state_problem(ranges, entries, len(entries), settings, self.by_anchor)
        if not problem or (own := solve(problem).region).is_empty:
            return solution
        return replace(solution, region=no_larger(region, own) or region)
