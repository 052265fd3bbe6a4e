"""One solve. It reads nothing that the tracker goes on changing, so it needs no lock."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from lfr_localizer.core.arrays import Mask
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.region import Region, Status, no_region
from lfr_localizer.core.solve import Options, solve
from lfr_localizer.tracking.estimate import Estimate
from lfr_localizer.tracking.guess import Evidence, best_guess
from lfr_localizer.tracking.heading import WHOLE_CIRCLE, Heading, nearest_within, on_circle
from lfr_localizer.tracking.memory import no_larger, remembers
from lfr_localizer.tracking.window import Entry


class Answer(NamedTuple):
    estimate: Estimate
    """All but the lists of anchors."""
    binding: Mask | None = None
    forgot: bool = False
    """Whether the region contradicts the one before it."""


@dataclass(frozen=True)
class Job:
    blank: Estimate
    """The time and the settings, with no region yet."""
    options: Options
    entries: list[Entry]
    problem: Problem | None
    evidence: Evidence | None
    unseen_turn: float | None
    """How far the heading now can be from the problem's. None if no heading is wanted."""
    last: Estimate | None
    """The one before, under the same settings."""
    era: object
    """Identifies the data: a reset or a change of settings starts another."""
    silent: bool

    def solve(self) -> Answer:
        if self.problem is None or self.evidence is None:
            return Answer(self.blank)
        solution, settings = solve(self.problem, self.options), self.blank.settings
        if solution.region.is_empty:
            return Answer(
                replace(self.blank, region=no_region(settings.dimension, Status.INCONSISTENT))
            )
        remembered = self._remembering(solution.region)
        region, intervals, scale = remembered or solution.region, None, None
        if self.unseen_turn is not None:
            found = WHOLE_CIRCLE if solution.headings is None else solution.headings.tolist()
            intervals = on_circle(found, self.unseen_turn)
        if solution.scales is not None:
            low, high = (settings.range_scale * solution.scales).flat[[0, -1]].tolist()
            scale = low, high

        point, yaw = best_guess(region, intervals, self.evidence, self._hint(), settings)
        heading = Heading(intervals, nearest_within(yaw, intervals)) if intervals else None
        estimate = replace(self.blank, region=region, guess=point, heading=heading, scale=scale)
        return Answer(estimate, solution.binding, forgot=remembered is None)

    def _remembering(self, region: Region) -> Region | None:
        if self.last and not self.last.region.is_empty and remembers(self.blank.settings):
            return no_larger(region, self.last.region)
        return region

    def _hint(self) -> list[float] | None:
        """The last guess, and its yaw turned as the odometry has turned."""
        last, odometry = self.last, self.blank.odometry
        if last is None or last.guess is None:
            return None
        yaw = last.heading.guess if last.heading else 0.0
        if odometry and last.odometry:
            yaw += math.remainder(odometry.yaw - last.odometry.yaw, math.tau)
        return [*last.guess.tolist(), yaw]
