"""A problem is a workspace and a list of constraints. The states that keep them are *feasible*."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array
from lfr_localizer.core.constraint import Constraint, Misfit
from lfr_localizer.core.constraints.box import Box
from lfr_localizer.core.geometry.directions import axes
from lfr_localizer.core.geometry.polytope import box_from_axes
from lfr_localizer.core.outline import Outline


@dataclass(frozen=True)
class Workspace:
    """The states to search. The heading may be any."""

    box: Box
    least_scale: float = 1.0
    most_scale: float = 1.0


@dataclass(frozen=True)
class Problem:
    """The states of a workspace that satisfy every constraint.

    Cells are judged by the constraints in order, so the one that rules out most should be first.
    """

    workspace: Workspace
    constraints: tuple[Constraint, ...]

    @property
    def dimension(self) -> int:
        return len(self.workspace.box.lower)

    def landmark(self) -> Array:
        """A point near the data, (d,)."""
        for constraint in self.constraints:
            if (point := constraint.landmark()) is not None:
                return point
        box = self.workspace.box
        return np.asarray(np.clip(0.0, box.lower, box.upper))

    def around(self, origin: Array) -> 'Problem':
        """The same in coordinates centred on `origin`, widened by more than any rounding error."""
        old = self.workspace
        workspace = Workspace(old.box.around(origin), old.least_scale, old.most_scale)
        return Problem(workspace, tuple(each.around(origin) for each in self.constraints))

    @cached_property
    def compiled(self) -> _kernel.Problem:
        workspace = self.workspace
        constraints = [each.compile() for each in (*self.constraints, workspace.box)]
        return _kernel.Problem(
            constraints, self.dimension, workspace.least_scale, workspace.most_scale
        )

    @cached_property
    def outline(self) -> Outline | None:
        """The problem in the paper's form, if it has one constraint that can be put so."""
        if len(self.constraints) > 1:
            return None
        return self.constraints[0].outline(self.workspace.box.lower, self.workspace.box.upper)

    def reach(self, normals: Array) -> Array:
        """Quick upper bounds on normal . x, (K,). They are the last resort of every route."""
        offsets = self.workspace.box.reach(normals)
        for constraint in self.constraints:
            offsets = np.minimum(offsets, constraint.reach(normals))
        return offsets

    def misfit(self) -> Misfit:
        """The first that a constraint reports."""
        misfits = (each.misfit() for each in self.constraints)
        return next((each for each in misfits if each != Misfit()), Misfit())

    def outer_box(self) -> tuple[Array, Array]:
        """The lower and upper corners of a box that holds every feasible position."""
        return box_from_axes(self.reach(axes(self.dimension)))

    def violation(self, points: Array, heading: float = 0.0) -> Array:
        """Roughly how many metres each of (P, d) points is from feasible; at most 0 if it is.

        This takes the scale as the middle of its interval.
        """
        return self.compiled.violation(points, heading)
