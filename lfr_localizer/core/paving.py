"""Cover the set with small boxes, to tighten its faces and split it into parts.

kernel/covering does the work, and this caps it. Stopping early is looser, never wrong.
"""

from typing import NamedTuple

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.core.geometry.directions import following
from lfr_localizer.core.geometry.polytope import Polytope
from lfr_localizer.core.problem import Problem

_PLAIN_EFFORT = 64
"""Cells that take more effort than this many shells are fewer, so they cost detail and not time."""


class _Work(NamedTuple):
    cells: int
    """How many are enough to cover the set."""
    budget: int
    """The most to judge while tightening."""
    tolerance: float
    """A face is settled once a witness is within this share of the set's width."""


_WORK = {2: _Work(300, 20_000, 2e-3), 3: _Work(1500, 60_000, 2e-3)}
_WORK_WITH_UNKNOWNS = {2: _Work(800, 4000, 1e-2), 3: _Work(1500, 30_000, 1e-2)}
"""With a heading, a scale or spikes, every digit costs far more."""
_WORK_WITH_CAPS = {2: _Work(200, 2400, 1e-2), 3: _Work(1000, 15_000, 1e-2)}
"""Their sets are smooth, so few cells come close."""


class Paving:
    """Equal cells that hold all of the set within a box. Having none proves it empty."""

    def __init__(self, problem: Problem, lower: Array, upper: Array) -> None:
        self._problem, self._dimension = problem.compiled, problem.dimension
        self._share = min(_PLAIN_EFFORT / _effort(problem), 1.0) ** 1.5
        kind = _WORK if problem.has_only_shells else _WORK_WITH_UNKNOWNS
        self._work = (_WORK_WITH_CAPS if problem.capped else kind)[self._dimension]
        self.binding: Mask | None = None
        """Which shells form the edge, if tightening has shown that."""
        self._cover = _kernel.Cover(self._problem, lower, upper)
        enough = self._work.cells * max(self._share, 0.2)
        self._cover.refine(self._problem, round(enough))

    @property
    def is_empty(self) -> bool:
        return not self._cover

    def normals(self) -> Array:
        """The directions that follow the shape of the cells."""
        return following(self._cover.scatter(self._dimension))

    def tighten(self, normals: Array, offsets: Array, witnesses: Array) -> tuple[Array, Array]:
        """Lower valid offsets, and add to the witnesses. The offsets are -inf if none is left."""
        budget = round(self._work.budget * self._share)
        offsets, witnesses, binding = self._cover.tighten(
            self._problem, normals, offsets, witnesses, self._work.tolerance, budget
        )
        self.binding = binding > 0 if binding.any() else None
        return offsets, witnesses

    def parts(self, normals: Array, offsets: Array, origin: Array) -> tuple[Polytope, ...]:
        """At most 16 polytopes within `normals @ (x - origin) <= offsets` that hold the set."""
        return tuple(Polytope(*fields) for fields in self._cover.parts(normals, offsets, origin))

    def headings(self) -> Array:
        """Rising, disjoint intervals from about -pi to pi that hold the heading, (H, 2)."""
        return self._cover.headings()

    def scales(self) -> Array:
        """The same for the scale."""
        return self._cover.scales()

    def suspects(self) -> tuple[int, ...]:
        """The ranges that are wrong in every cell."""
        return tuple(self._cover.suspects(self._problem).astype(np.intp).tolist())


def _effort(problem: Problem) -> float:
    """What judging a cell costs, in shells."""
    joint = len(problem.joint.ranges) if problem.joint else 0
    shells = len(problem.near) * (12 if problem.scaled else 1 + problem.max_outliers / 32)
    capped = sum(len(bound.rows) for bound in problem.capped)
    return shells + capped / 4 + joint**2 / 16 * (1 + 4 * problem.max_outliers)
