"""The list of the kinds of bound, and the problem that they make together."""

import numpy as np

from lfr_localizer.core.constraints.box import Box
from lfr_localizer.core.problem import Problem, Workspace
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.constraints import capped, ellipsoid, intervals, likelihood, scaled
from lfr_localizer.tracking.constraints.kind import Kind
from lfr_localizer.tracking.motion.located import LocatedRanges

KINDS: list[Kind] = [
    likelihood.state,
    capped.on_carried_ranges,
    capped.on_latest_ranges,
]
"""Add a kind here. Each is given what those before it have left of the ranges."""

_SHELL_KINDS: list[Kind] = [scaled.state, ellipsoid.state, intervals.state]
"""The first of these that applies takes all that is left. Its shells keep the set bounded."""


def state_problem(ranges: LocatedRanges, settings: Settings) -> Problem | None:
    """The poses that the target can have at `ranges.time`. None if it could be anywhere."""
    if settings.max_outliers and _could_all_be_outliers(ranges, settings.max_outliers):
        return None
    constraints = []
    for kind in KINDS + _SHELL_KINDS:
        constraint, rest = kind(ranges, settings)
        if constraint is not None:
            constraints.append(constraint)
        if rest is None:
            break
        ranges = rest
    workspace = Workspace(Box(*settings.corners), *settings.scale_limits)
    return Problem(workspace, tuple(constraints))


def _could_all_be_outliers(ranges: LocatedRanges, max_outliers: int) -> bool:
    """Carried ranges may be spikes or blocked, so they are not counted on to bound the set."""
    return len(np.unique(ranges.outlier_groups()[~ranges.is_carried])) <= max_outliers
