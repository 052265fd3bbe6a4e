"""Cover the feasible states with small boxes, to bound them and to split them into parts.

kernel/paving does the work, and this limits it. Stopping early is looser, never wrong.
"""

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.core.constraint import Work
from lfr_localizer.core.geometry.directions import following
from lfr_localizer.core.geometry.polytope import Polytope
from lfr_localizer.core.problem import Problem

_FULL_EFFORT = 64
"""Where a cell takes more effort than so many shells, there are fewer cells."""
_LEAST_SHARE_OF_CELLS = 0.2


class Paving:
    """Equal cells that hold every feasible state whose position is between two corners."""

    def __init__(self, problem: Problem, lower: Array, upper: Array) -> None:
        self._problem = problem.compiled
        self._work = _affordable_work(problem)
        self._cells = _kernel.Paving(self._problem, lower, upper)
        self._cells.refine(self._problem, self._work.cells)
        self.binding: Indices | None = None
        """The ranges that form the edge of the set, if tightening has shown that."""

    @property
    def is_empty(self) -> bool:
        """True proves that no state is feasible."""
        return not self._cells

    def normals(self) -> Array:
        """The directions that follow the shape of the cells, (K, d)."""
        return following(self._cells.covariance())

    def tighten(self, normals: Array, offsets: Array, witnesses: Array) -> tuple[Array, Array]:
        """Lower offsets that are valid already, and improve on the known feasible points.

        Offsets of minus infinity prove that no state is feasible.
        """
        offsets, witnesses, binding = self._cells.tighten(
            self._problem, normals, offsets, witnesses, self._work.tolerance, self._work.budget
        )
        self.binding = binding.astype(np.intp) if len(binding) else None
        return offsets, witnesses

    def parts(self, normals: Array, offsets: Array, origin: Array) -> tuple[Polytope, ...]:
        """At most 16 polytopes within `normals @ (x - origin) <= offsets` that hold the set."""
        return tuple(Polytope(*fields) for fields in self._cells.parts(normals, offsets, origin))

    def headings(self) -> Array | None:
        """Rising, disjoint intervals from about -pi to pi that hold the heading, (H, 2).

        None if no constraint depends on it.
        """
        return self._cells.headings()

    def scales(self) -> Array | None:
        """The same for the scale. None if it is known."""
        return self._cells.scales()

    def suspects(self) -> tuple[int, ...]:
        """The ranges that are wrong in every cell."""
        return tuple(self._cells.suspects(self._problem).astype(np.intp).tolist())


def _affordable_work(problem: Problem) -> Work:
    """The least that any constraint asks for, cut down so that a large problem takes no longer."""
    wanted = (each.work(problem.dimension) for each in problem.constraints)
    work = min(wanted, key=lambda work: work.budget)
    effort = sum(each.effort() for each in problem.constraints)
    share = min(_FULL_EFFORT / effort, 1.0) ** 1.5
    cells = round(work.cells * max(share, _LEAST_SHARE_OF_CELLS))
    return Work(cells, round(work.budget * share), work.tolerance)
