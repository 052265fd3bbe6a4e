"""A target whose `workspace.z` is an altitude, so that its floor and its ceiling curve.

In 2D each range is restated over a flat Earth. In 3D the ranges are exact as they are, and the
floor and the ceiling become flat walls that hold them wherever the target can be.
"""

from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.constraints.box import Box
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.solve import Solution
from lfr_localizer.geodesy.curvature import flatten, most_lean, walls
from lfr_localizer.geodesy.frame import frame_at
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.motion.located import LocatedRanges
from lfr_localizer.tracking.motion.model import MotionModel, Solver

_MOST_SOLVES = 3
_WORTHWHILE = 0.02
"""The share of a region's height that new walls must cut off to be worth another solve."""


@dataclass
class OnCurvedEarth(MotionModel):
    settings: Settings

    def locate(self, ranges: LocatedRanges) -> None:
        # A level robot turns about the local vertical, which leans away from the frame's z the
        # farther it is from the datum. That moves the tip of a lever by the lean times its length.
        least_scale, _ = self.settings.scale_limits
        lever_lengths = lengths(ranges.levers)
        from_anchor = (
            ranges.anchor_errors + ranges.far / least_scale + lever_lengths + ranges.travel
        )
        from_datum = lengths(ranges.anchors) + from_anchor
        ranges.travel += most_lean(float(from_datum.max())) * lever_lengths
        if self.settings.dimension == 2:
            self._flatten(ranges)

    def solve(self, problem: Problem, solver: Solver) -> Solution:
        """The smaller the region, the less the ground curves under it, so the walls close in."""
        if self.settings.dimension == 2 or not self.settings.workspace.z:
            return solver(problem)
        problem = self._with_walls(problem, *problem.outer_box())
        for _ in range(_MOST_SOLVES):
            solution = solver(problem)
            region = solution.region
            if region.is_empty:
                break
            problem = self._with_walls(problem, region.lower, region.upper)
            box = problem.workspace.box
            cut_off = max(box.lower[2] - region.lower[2], region.upper[2] - box.upper[2])
            if cut_off < _WORTHWHILE * (region.upper[2] - region.lower[2]):
                break
        return solution

    def _flatten(self, ranges: LocatedRanges) -> None:
        """Make the ranges hold for a target whose z is its altitude."""
        settings = self.settings
        least_scale, most_scale = settings.scale_limits
        low, high = settings.target_heights
        mount_heights = [settings.mount(tag)[2] for tag in settings.tags or ['']]

        # The true straight line to each stated anchor, or chord, lies within these limits.
        anchor_slack = most_scale * ranges.anchor_errors
        limits = np.array([ranges.near - anchor_slack, ranges.far + anchor_slack])
        chords = limits / [[most_scale], [least_scale]]
        frame = frame_at(*settings.geo.datum)
        flat = flatten(
            frame, ranges.anchors, chords, low + min(mount_heights), high + max(mount_heights)
        )

        # The flat distance is the chord times a ratio that is known only between two limits. Each
        # range shifts by the usual change, and the anchor's error takes up the most that is left.
        changes = ((flat.ratios[:, None] - 1) * limits).reshape(4, -1)
        shifts = (flat.ratios.mean(axis=0) - 1) * ranges.measured
        ranges.anchors = flat.anchors
        ranges.anchor_errors += flat.errors + np.abs(changes - shifts).max(axis=0)
        ranges.measured += shifts
        ranges.near += shifts
        ranges.far += shifts

    def _with_walls(self, problem: Problem, lower: Array, upper: Array) -> Problem:
        """The problem with a flat floor and ceiling, given a box that holds the target."""
        if (lower > upper).any():
            return problem
        frame = frame_at(*self.settings.geo.datum)
        floor, ceiling = walls(frame, lower, upper, *self.settings.workspace.z)
        old = problem.workspace.box
        box = Box(
            lower=np.append(old.lower[:2], max(floor, old.lower[2])),
            upper=np.append(old.upper[:2], min(ceiling, old.upper[2])),
        )
        return replace(problem, workspace=replace(problem.workspace, box=box))
