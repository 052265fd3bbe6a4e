"""The problem in the paper's form, which can be traced, certified and relaxed as well as paved."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.core.geometry.directions import axes
from lfr_localizer.core.geometry.polytope import box_from_axes, reach_of_box
from lfr_localizer.core.shells import Shells

_MOST_OUTLIERS_IN_3D = 8
"""With more, there are too many circles to trace."""


@dataclass(frozen=True)
class ErrorEllipsoid:
    """The errors u = measured - distances satisfy u' inv(shape) u <= 1."""

    measured: Array
    """The paper's y, (M,)."""
    shape: Array
    """The paper's Sigma, (M, M)."""

    @cached_property
    def sigma(self) -> Array:
        """The largest error of each range alone, (M,)."""
        return np.sqrt(self.shape.diagonal())

    @cached_property
    def whitener(self) -> Array:
        """W with W' W = inv(shape), (M, M). The bound is |W u| <= 1."""
        factor, _ = lapack.dpotrf(self.shape, lower=True)
        inverse: Array = lapack.dtrtri(factor, lower=True)[0]
        return inverse

    def subset(self, rows: Indices) -> 'ErrorEllipsoid':
        """The bound on some of the errors. An ellipsoid's shadow is that of the submatrix."""
        return ErrorEllipsoid(self.measured[rows], self.shape[np.ix_(rows, rows)])


@dataclass(frozen=True)
class Outline:
    """The positions between two corners that keep some shells, and perhaps one ellipsoid."""

    shells: Shells
    lower: Array
    upper: Array
    ellipsoid: ErrorEllipsoid | None = None
    """On the errors of all the shells. There are then no outliers."""
    is_exact: bool = True
    """Whether it is the feasible set itself, and not only a set that holds it."""

    @staticmethod
    def can_hold(shells: Shells) -> bool:
        """Whether tracing can take these shells."""
        is_planar = shells.anchors.shape[1] == 2
        return shells.is_plain and (is_planar or shells.max_outliers <= _MOST_OUTLIERS_IN_3D)

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def is_walled(self) -> bool:
        """Whether the workspace closes any side."""
        return any(map(math.isfinite, self.lower.tolist() + self.upper.tolist()))

    def reach(self, normals: Array) -> Array:
        """Upper bounds on normal . x from the outer spheres and the workspace, (K,)."""
        by_walls = reach_of_box(normals, self.lower, self.upper)
        return np.asarray(np.minimum(self.shells.reach(normals), by_walls))

    def outer_box(self) -> tuple[Array, Array]:
        """The lower and upper corners of a box that holds the set."""
        lower, upper = box_from_axes(self.shells.reach(axes(self.dimension)))
        return np.maximum(lower, self.lower), np.minimum(upper, self.upper)

    def subset(self, rows: Indices) -> 'Outline':
        """The larger set that some of the ranges allow. There must be no outliers."""
        own = self.shells
        shells = Shells(own.anchors[rows], own.near[rows], own.far[rows], own.keep_out[rows])
        ellipsoid = self.ellipsoid and self.ellipsoid.subset(rows)
        return Outline(shells, self.lower, self.upper, ellipsoid, is_exact=False)
