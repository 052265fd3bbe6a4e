"""Verified bounds of the `lfr` relaxation without a solver, for an ellipsoid.

kernel/relaxation finds the local maximiser of s.x, turns it into multipliers, and verifies them.
"""

from dataclasses import dataclass

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.core.geometry.directions import following
from lfr_localizer.core.problem import Problem


@dataclass(frozen=True)
class Certified:
    normals: Array
    offsets: Array
    """Infinite where there is no bound."""
    witnesses: Array
    """Feasible points, (P, d)."""
    optimal: Mask
    """Where the bound is the best that the ellipsoid and the workspace allow, (K,)."""
    tight: Mask
    """Where the shells do not improve on that either, (K,)."""
    elliptic: bool
    """Whether the maximisers lie where the fit's ellipse puts them, so the set has no bend."""


def certify(problem: Problem, normals: Array | None) -> Certified | None:
    """Bound s.x for (K, d) normals, or for those that follow the set around a least-squares fit.

    None unless one ellipsoid bounds all the ranges, and they fix a feasible position.
    """
    start = _kernel.fit(problem.compiled)
    if start is None:
        return None
    normals = following(start.scatter) if normals is None else normals
    offsets, witnesses, grades, elliptic = _kernel.certify(problem.compiled, start, normals)
    return Certified(normals, offsets, witnesses, grades >= 1, grades >= 2, elliptic)
