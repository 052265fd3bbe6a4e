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
    """Raised on proof that the feasible set is empty."""


@dataclass(frozen=True)
class Options:
    """How to solve, as `localize` describes. `normals` of None follow the set's shape."""

    method: str = 'lfr'
    normals: Array | None = None
    refine: bool = True

    @property
    def wants_tightest(self) -> bool:
        """Whether any route may be used, rather than the chosen relaxation as it stands."""
        return self.method == 'lfr' and self.refine


@dataclass
class Enclosure:
    """Every feasible position satisfies `normals @ x <= offsets`."""

    normals: Array
    offsets: Array
    witnesses: Array
    """Positions that are known to be feasible, (P, d). They show how tight the faces are."""
    is_final: bool = False
    """Whether no later route can do better."""
    is_convex: bool = False
    """Whether the set is known to have no bend, so that it needs no parts."""
    is_degraded: bool = False
    """Whether a solver failed, and left a face looser than it should be."""
    boundary: Boundary | None = None
    """Set if the shells were traced."""
    paving: Paving | None = None
    """Set once one has tightened the faces."""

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
        highest: Array = (self.witnesses @ self.normals.T).max(axis=0, initial=-np.inf)
        return self.offsets - highest

    def combined_with(self, earlier: 'Enclosure | None') -> 'Enclosure':
        """The best of both. Earlier faces that point elsewhere are dropped."""
        if earlier is None:
            return self
        has_same_faces = earlier.normals is self.normals
        return Enclosure(
            normals=self.normals,
            offsets=np.minimum(self.offsets, earlier.offsets) if has_same_faces else self.offsets,
            witnesses=np.concatenate([earlier.witnesses, self.witnesses]),
            is_final=self.is_final,
            is_convex=self.is_convex,
            is_degraded=self.is_degraded,
            boundary=self.boundary or earlier.boundary,
            paving=self.paving or (earlier.paving if has_same_faces else None),
        )

    def tighten(self, paving: Paving) -> None:
        """Move the faces in as far as a paving allows."""
        self.paving = paving
        self.offsets, self.witnesses = paving.tighten(self.normals, self.offsets, self.witnesses)
        if self.offsets.min() == -np.inf:
            raise Infeasible


Route = Callable[[Problem, Options, Enclosure | None], Enclosure | None]
"""It is given what is known so far, and returns None if it does not apply."""
