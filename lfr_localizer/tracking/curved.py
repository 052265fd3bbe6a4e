"""Tracking where `workspace.z` is an altitude, so that its floor and ceiling curve.

In 2D each range is restated over a flat Earth. In 3D the ranges are exact as they are, and the
floor and ceiling become flat walls that hold them wherever the target can be.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.problem import Problem
from lfr_localizer.geodesy.curvature import flatten, most_lean, walls
from lfr_localizer.geodesy.frame import frame_at
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.job import Answer, Job
from lfr_localizer.tracking.levers import Levers
from lfr_localizer.tracking.window import Entry

_MOST_SOLVES = 3
_WORTHWHILE = 0.02
"""The share of a region's height that new walls must cut off to be worth another solve."""


def over_flat_earth(entries: list[Entry], settings: Settings) -> list[Entry]:
    """Copies that hold for a target whose z is its altitude. Only a curved 2D run needs any."""
    if not (entries and settings.geo.curved and settings.dimension == 2):
        return entries
    share, (low, high) = settings.range_scale_error, settings.workspace.z or (0.0, 0.0)
    table = np.array(
        [(e.measured, e.near, e.far, e.place.error, *e.place.position) for e in entries]
    )
    measured, error = table[:, 0], table[:, 3]
    limits = table[:, 1:3].T + (1 + share) * np.array([-error, error])
    mounts = [settings.mount(tag)[2] for tag in settings.tags or ['']]
    flat = flatten(
        frame_at(*settings.geo.datum),
        table[:, 4:],
        limits / [[1 + share], [1 - share]],
        low + min(mounts),
        high + max(mounts),
    )
    changes = ((flat.ratios[:, None] - 1) * limits).reshape(4, -1)
    shifts = (flat.ratios.mean(axis=0) - 1) * measured
    errors = error + flat.errors + np.abs(changes - shifts).max(axis=0)
    return [
        replace(
            e,
            measured=e.measured + shift,
            near=e.near + shift,
            far=e.far + shift,
            place=e.place._replace(position=tuple(position), error=error),
        )
        for e, shift, position, error in zip(
            entries, shifts.tolist(), flat.anchors.tolist(), errors.tolist(), strict=True
        )
    ]


def leaning(levers: Levers, entries: list[Entry], settings: Settings) -> Levers:
    """A level robot turns about the local vertical, which leans away from the frame's z."""
    if not settings.geo.curved:
        return levers
    arms, shortest_scale = lengths(levers.arms), 1 - settings.range_scale_error
    tags = [math.hypot(*e.place.position) + e.place.error + e.far / shortest_scale for e in entries]
    distance = float((tags + arms + levers.errors).max())
    return replace(levers, errors=levers.errors + most_lean(distance) * arms)


def without_floor(settings: Settings) -> Settings:
    """Settings whose workspace holds in the frame itself, where the ground falls away."""
    if not (settings.geo.curved and settings.dimension == 3 and settings.workspace.z):
        return settings
    workspace = replace(settings.workspace, z=(-MAX_METRES, settings.workspace.z[1]))
    return replace(settings, workspace=workspace)


@dataclass(frozen=True)
class WalledJob(Job):
    """The smaller the region, the less the ground curves under it, so the walls close in."""

    altitudes: tuple[float, ...]

    def solve(self) -> Answer:
        if self.problem is None:
            return super().solve()
        problem = self._walled(self.problem, *self.problem.outer_box())
        for _ in range(_MOST_SOLVES):
            answer = Job.solve(replace(self, problem=problem))
            if (region := answer.estimate.region).is_empty:
                break
            problem = self._walled(problem, region.lower, region.upper)
            cut = max(problem.lower[2] - region.lower[2], region.upper[2] - problem.upper[2])
            if cut < _WORTHWHILE * (region.upper[2] - region.lower[2]):
                break
        return answer

    def _walled(self, problem: Problem, lower: Array, upper: Array) -> Problem:
        if (lower > upper).any():
            return problem
        frame = frame_at(*self.blank.settings.geo.datum)
        floor, ceiling = walls(frame, lower, upper, *self.altitudes)
        return replace(
            problem,
            lower=np.append(problem.lower[:2], max(floor, problem.lower[2])),
            upper=np.append(problem.upper[:2], min(ceiling, problem.upper[2])),
        )
