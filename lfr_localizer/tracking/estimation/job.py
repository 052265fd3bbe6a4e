"""One solve. It reads nothing that the tracker goes on changing, so it needs no lock."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from lfr_localizer.core.problem import Problem
from lfr_localizer.core.region import Status
from lfr_localizer.core.routes.route import Options
from lfr_localizer.core.solve import Solution, solve
from lfr_localizer.tracking.estimation.blocked import blocked_links
from lfr_localizer.tracking.estimation.estimate import TargetEstimate
from lfr_localizer.tracking.estimation.guess import Guess, best_guess
from lfr_localizer.tracking.estimation.heading import (
    WHOLE_CIRCLE,
    Heading,
    nearest_within,
    widened_arcs,
)
from lfr_localizer.tracking.estimation.without_odometry import WithoutOdometry
from lfr_localizer.tracking.measurement import Measurement
from lfr_localizer.tracking.motion.located import LocatedRanges
from lfr_localizer.tracking.motion.models import MotionModels


class Statement(NamedTuple):
    """What the ranges say of the pose at one time."""

    ranges: LocatedRanges
    problem: Problem | None
    """None if the target could be anywhere."""
    options: Options
    motion: MotionModels
    fallback: WithoutOdometry | None
    """Set if the problem rests on odometry."""
    recent: LocatedRanges
    """What the best guess is fitted to."""


class Answer(NamedTuple):
    estimate: TargetEstimate
    solution: Solution


@dataclass(frozen=True)
class Job:
    blank: TargetEstimate
    """The time, the settings and the odometry's pose, with no region yet."""
    statement: Statement | None
    """None if no range is held."""
    last: TargetEstimate | None
    is_silent: bool
    """Whether the ranges have stopped."""
    memory: object
    """What the tracker knew. If it has forgotten any of that since, the answer is void."""

    @property
    def measurements(self) -> list[Measurement]:
        """The ranges, in the order in which the solution numbers them."""
        return self.statement.ranges.measurements if self.statement else []

    def solve(self) -> Answer:
        solution = self._find_region()
        region = solution.region
        estimate = replace(
            self.blank,
            region=region,
            latest=self._latest_of_each_anchor(),
            suspected=self._suspected_anchors(region.suspects),
            contradicts=solution.contradicts or region.status is Status.INCONSISTENT,
        )
        if self.statement and not region.is_empty:
            estimate = self._with_pose(estimate, solution, self.statement)
        return Answer(estimate, solution)

    def _find_region(self) -> Solution:
        statement = self.statement
        if statement is None or statement.problem is None:
            return Solution(self.blank.region)
        solver = statement.motion.improve(partial(solve, options=statement.options))
        solution = solver(statement.problem)
        if statement.fallback:
            solution = statement.fallback.tighten(solution, solver, self.blank.settings)
        return solution

    def _latest_of_each_anchor(self) -> tuple[Measurement, ...]:
        window = [each for each in self.measurements if not each.is_carried]
        latest = {each.anchor: each for each in sorted(window, key=lambda each: each.time)}
        return tuple(latest[name] for name in sorted(latest))

    def _suspected_anchors(self, suspects: tuple[int, ...]) -> tuple[str, ...]:
        wrong = [self.measurements[row] for row in suspects]
        if self.blank.settings.odometry.max_spikes:  # a spike is no reason to suspect its anchor
            wrong = [each for each in wrong if not each.is_carried]
        return tuple(sorted({each.anchor for each in wrong}))

    def _with_pose(
        self, estimate: TargetEstimate, solution: Solution, statement: Statement
    ) -> TargetEstimate:
        """Add the heading, the scale, the best guess, and the links that look blocked."""
        settings = estimate.settings
        arcs = None
        if (heading_error := statement.ranges.heading_error) is not None:
            found = WHOLE_CIRCLE if solution.headings is None else solution.headings.tolist()
            arcs = widened_arcs(found, heading_error)
        scale = None
        if solution.scales is not None:  # they are relative to the stated one
            least, most = float(solution.scales.min()), float(solution.scales.max())
            scale = settings.range_scale * least, settings.range_scale * most

        guess = best_guess(solution.region, arcs, statement.recent, self._last_guess(), settings)
        return replace(
            estimate,
            guess=guess.position,
            heading=Heading(arcs, nearest_within(guess.yaw, arcs)) if arcs else None,
            scale=scale,
            blocked=blocked_links(statement.ranges, guess.position, guess.yaw, settings),
        )

    def _last_guess(self) -> Guess | None:
        """With its yaw turned as the odometry has turned since."""
        last, odometry = self.last, self.blank.odometry
        if last is None or last.guess is None:
            return None
        yaw = last.heading.guess if last.heading else 0.0
        if odometry and last.odometry:
            yaw += math.remainder(odometry.yaw - last.odometry.yaw, math.tau)
        return Guess(last.guess, yaw)
