"""One solve. It reads nothing that the tracker goes on changing, so it needs no lock."""

import math
from dataclasses import dataclass, replace
from functools import partial

from lfr_localizer.core.problem import Problem
from lfr_localizer.core.region import Status
from lfr_localizer.core.routes.bounds import Options
from lfr_localizer.core.solve import Solution, solve
from lfr_localizer.tracking.entry import Entry
from lfr_localizer.tracking.estimation.alone import Alone
from lfr_localizer.tracking.estimation.capping import blocked_links
from lfr_localizer.tracking.estimation.estimate import Estimate
from lfr_localizer.tracking.estimation.guess import best_guess
from lfr_localizer.tracking.estimation.heading import (
    WHOLE_CIRCLE,
    Heading,
    nearest_within,
    on_circle,
)
from lfr_localizer.tracking.motion.motions import Motions
from lfr_localizer.tracking.motion.protocol import Snapshot

Answer = tuple[Estimate, Solution]


@dataclass(frozen=True)
class Job:
    blank: Estimate
    """The time and the settings, with no region yet."""
    entries: list[Entry]
    firm: int
    """How many are the latest, and not carried by odometry."""
    ranges: Snapshot | None
    problem: Problem | None
    alone: Alone | None
    """Set if the problem rests on odometry."""
    options: Options
    motions: Motions
    recent: Snapshot | None
    """What the best guess is fitted to."""
    last: Estimate | None
    era: object
    """Identifies the data: a reset or a change of settings starts another."""
    silent: bool

    def solve(self) -> Answer:
        solver = self.motions.around(partial(solve, options=self.options))
        solution = solver(self.problem) if self.problem else Solution(self.blank.region)
        if self.alone:
            solution = self.alone.cut(solution, solver, self.blank.settings)
        is_apart = self.problem and (self.problem.spikes or self.problem.capped)
        firm = self.entries[: self.firm] if is_apart else self.entries
        latest = {entry.anchor: entry for entry in sorted(firm, key=lambda e: e.when.time)}
        suspected = {firm[index].anchor for index in solution.region.suspects if index < len(firm)}
        estimate = replace(
            self.blank,
            region=solution.region,
            latest=tuple(latest[name] for name in sorted(latest)),
            suspected=tuple(sorted(suspected)),
            contradicts=solution.contradicts or solution.region.status is Status.INCONSISTENT,
        )
        if self.recent and not solution.region.is_empty:
            estimate = self._with_unknowns(estimate, solution, self.recent)
        return estimate, solution

    def _with_unknowns(self, estimate: Estimate, solution: Solution, recent: Snapshot) -> Estimate:
        settings, intervals, scale, blocked = estimate.settings, None, None, estimate.blocked
        if recent.unseen_turn is not None:
            found = WHOLE_CIRCLE if solution.headings is None else solution.headings.tolist()
            intervals = on_circle(found, recent.unseen_turn)
        if solution.scales is not None:
            scale = tuple((settings.range_scale * solution.scales).flat[[0, -1]].tolist())
        point, yaw = best_guess(solution.region, intervals, recent, self._hint(), settings)
        heading = Heading(intervals, nearest_within(yaw, intervals)) if intervals else None
        if self.ranges and (settings.noise.cap or settings.odometry.cap):
            blocked = blocked_links(self.ranges, self.entries[: self.firm], point, yaw, settings)
        return replace(estimate, guess=point, heading=heading, scale=scale, blocked=blocked)

    def _hint(self) -> list[float] | None:
        """The last guess, and its yaw turned as the odometry has turned."""
        last, odometry = self.last, self.blank.odometry
        if last is None or last.guess is None:
            return None
        yaw = last.heading.guess if last.heading else 0.0
        if odometry and last.odometry:
            yaw += math.remainder(odometry.yaw - last.odometry.yaw, math.tau)
        return [*last.guess.tolist(), yaw]
