"""Verified bounds of the `lfr` relaxation without a solver, for an ellipsoid.

kernel/relaxation finds the local maximiser of normal . x, takes multipliers from it, and verifies
them.
"""

from dataclasses import dataclass

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.core.geometry.directions import following
from lfr_localizer.core.outline import Outline


@dataclass(frozen=True)
class Certificate:
    """Every feasible position satisfies `normals @ x <= offsets`."""

    normals: Array
    offsets: Array
    """Infinite where there is no bound."""
    witnesses: Array
    """Feasible points, (P, d)."""
    is_optimal: Mask
    """Where the bound is the best that the ellipsoid and the workspace allow, (K,)."""
    is_tight: Mask
    """Where the shells do not improve on that either, (K,)."""
    is_elliptic: bool
    """Whether the maximisers lie where the fit's ellipse puts them, so the set has no bend."""


def fit_ellipsoid(outline: Outline) -> _kernel.FittedEllipsoid | None:
    """The least-squares fit. None unless there is an ellipsoid, which fixes a feasible position."""
    if outline.ellipsoid is None:
        return None
    return _kernel.fit_ellipsoid(
        anchors=outline.shells.anchors,
        measured=outline.ellipsoid.measured,
        shape=outline.ellipsoid.shape,
        near=outline.shells.near,
        far=outline.shells.far,
        lower=outline.lower,
        upper=outline.upper,
    )


def certify(outline: Outline, normals: Array | None) -> Certificate | None:
    """Bound (K, d) normals, or those that follow the set's shape. None if there is no fit."""
    fit = fit_ellipsoid(outline)
    if fit is None:
        return None
    if normals is None:
        normals = following(fit.covariance())
    offsets, witnesses, is_optimal, is_tight, is_elliptic = fit.certify(normals)
    return Certificate(normals, offsets, witnesses, is_optimal > 0, is_tight > 0, is_elliptic)
