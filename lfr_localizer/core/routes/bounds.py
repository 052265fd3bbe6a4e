"""What a route is asked for, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.geometry.polytope import box_of
from lfr_localizer.core.paving import Paving
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.tracing import Boundary

_TIGHT = 5e-3
"""A face is left alone if a witness is within this share of the set's width."""


class Infeasible(Exception):
    """Proof that the set is empty."""


@dataclass(frozen=True)
class Options:
    """How to solve. `normals` of None follow the set's shape."""

    method: str = 'lfr'
    normals: Array | None = None
    refine: bool = True


@dataclass
class Bounds:
    """The set satisfies `normals @ x <= offsets` and holds the witnesses."""

    normals: Array
    offsets: Array
    witnesses: Array
    settled: bool = False
    """Whether no other route can do better."""
    convex: bool = False
    """Whether the set is known to have no bend, so that it needs no parts."""
    degraded: bool = False
    boundary: Boundary | None = None
    paving: Paving | None = None
    """Set once it has tightened the faces."""

    @property
    def tolerance(self) -> float:
        """How far a witness may be from the set."""
        return self.boundary.tolerance if self.boundary else 0.0

    @property
    def is_loose(self) -> bool:
        lower, upper = box_of(self.normals, self.offsets)
        return bool(self.gaps().max() > _TIGHT * (upper - lower).max() + 4 * self.tolerance)

    def gaps(self) -> Array:
        """The distance from each face to the nearest witness, (K,)."""
        best: Array = (self.witnesses @ self.normals.T).max(axis=0, initial=-np.inf)
        return self.offsets - best

    def least(self, earlier: 'Bounds | None') -> 'Bounds':
        """Take in what was known before. Faces that point elsewhere are dropped."""
        if earlier:
            self.witnesses = np.concatenate([earlier.witnesses, self.witnesses])
            self.boundary = self.boundary or earlier.boundary
            if earlier.normals is self.normals:
                self.offsets = np.minimum(self.offsets, earlier.offsets)
                self.paving = self.paving or earlier.paving
        return self

    def tighten(self, paving: Paving) -> None:
        self.paving = paving
        self.offsets, self.witnesses = paving.tighten(self.normals, self.offsets, self.witnesses)
        if self.offsets.min() == -np.inf:
            raise Infeasible


Route = Callable[[Problem, Options, Bounds | None], Bounds | None]
"""It is given what is known so far, and returns None if it does not apply."""
