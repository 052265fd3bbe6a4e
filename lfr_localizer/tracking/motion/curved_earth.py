"""A target whose `workspace.z` is an altitude, so that its floor and ceiling curve.

In 2D each range is restated over a flat Earth. In 3D the ranges are exact as they are, and the
floor and ceiling become flat walls that hold them wherever the target can be.
"""

from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.solve import Solution
from lfr_localizer.geodesy.curvature import flatten, most_lean, walls
from lfr_localizer.geodesy.frame import frame_at
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.motion.protocol import Motion, Snapshot, Solver

_MOST_SOLVES = 3
_WORTHWHILE = 0.02
"""The share of a region's height that new walls must cut off to be worth another solve."""


@dataclass
class OnCurvedEarth(Motion):
    settings: Settings

    def locate(self, ranges: Snapshot) -> None:
        """A level robot turns about the local vertical, which leans away from the frame's z."""
        arms, longest = lengths(ranges.arms), ranges.far / (1 - self.settings.range_scale_error)
        reach = lengths(ranges.anchors) + ranges.anchor_errors + longest + arms + ranges.travel
        ranges.travel += most_lean(float(reach.max())) * arms
        if self.settings.dimension == 2:
            self._flatten(ranges)

    def bound(self, problem: Problem, solve: Solver) -> Solution:
        """The smaller the region, the less the ground curves under it, so the walls close in."""
        if self.settings.dimension == 2 or not self.settings.workspace.z:
            return solve(problem)
        problem = self._walled(problem, *problem.outer_box())
        for _ in range(_MOST_SOLVES):
            if (region := (solution := solve(problem)).region).is_empty:
                break
            problem = self._walled(problem, region.lower, region.upper)
            cut = max(problem.lower[2] - region.lower[2], region.upper[2] - problem.upper[2])
            if cut < _WORTHWHILE * (region.upper[2] - region.lower[2]):
                break
        return solution

    def _flatten(self, ranges: Snapshot) -> None:
        """Make the ranges hold for a target whose z is its altitude."""
        settings, share = self.settings, self.settings.range_scale_error
        (low, high), error = settings.workspace.z or (0.0, 0.0), (1 + share) * ranges.anchor_errors
        limits = np.array([ranges.near - error, ranges.far + error])
        mounts = [settings.mount(tag)[2] for tag in settings.tags or ['']]
        chords, heights = (
            limits / [[1 + share], [1 - share]],
            (low + min(mounts), high + max(mounts)),
        )
        flat = flatten(frame_at(*settings.geo.datum), ranges.anchors, chords, *heights)
        changes = ((flat.ratios[:, None] - 1) * limits).reshape(4, -1)
        shifts = (flat.ratios.mean(axis=0) - 1) * ranges.measured
        ranges.anchors = flat.anchors
        ranges.anchor_errors += flat.errors + np.abs(changes - shifts).max(axis=0)
        for column in (ranges.measured, ranges.near, ranges.far):
            column += shifts

    def _walled(self, problem: Problem, lower: Array, upper: Array) -> Problem:
        if (lower > upper).any():
            return problem
        frame = frame_at(*self.settings.geo.datum)
        floor, ceiling = walls(frame, lower, upper, *self.settings.workspace.z)
        return replace(
            problem,
            lower=np.append(problem.lower[:2], max(floor, problem.lower[2])),
            upper=np.append(problem.upper[:2], min(ceiling, problem.upper[2])),
        )
