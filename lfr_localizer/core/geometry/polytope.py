"""A bounded convex polytope, held both as half-spaces and as vertices."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, Mask, lengths
from lfr_localizer.core.geometry.directions import axes

NOWHERE = -1e30
"""Every offset of an empty polytope: no point satisfies it, however much it is grown."""


@dataclass(frozen=True, eq=False)
class Polytope:
    """The points x with `normals @ x <= offsets`."""

    normals: Array
    """Unit rows, (K, d), with the 2d axis directions among them."""
    offsets: Array
    """(K,)"""
    vertices: Array
    """(V, d), counter-clockwise in 2D."""
    lower: Array
    """The least corner of the bounding box, (d,). Above `upper` when empty."""
    upper: Array
    size: float
    """Area or volume."""

    @property
    def is_empty(self) -> bool:
        return len(self.vertices) == 0

    @property
    def center(self) -> Array:
        """The middle of the box, (d,). It need not be a feasible position. NaN when empty."""
        return (self.lower + self.upper) / 2 + (np.nan if self.is_empty else 0.0)

    @property
    def radius(self) -> float:
        """The radius of the ball around `center` that holds the polytope. NaN when empty."""
        return np.nan if self.is_empty else float(lengths(self.vertices - self.center).max())

    def contains(self, points: ArrayLike) -> Mask:
        """Test one point, (d,), or many, (..., d), against the half-spaces."""
        array = np.asarray(points, dtype=float)
        if array.shape[-1:] != self.lower.shape:
            raise ValueError(f'points must have {len(self.lower)} coordinates, not {array.shape}')
        return np.asarray((array @ self.normals.T <= self.offsets).all(axis=-1))[()]


def empty_polytope(dimension: int) -> Polytope:
    """The polytope that holds no point."""
    upper = np.full(dimension, NOWHERE)
    offsets = np.full(2 * dimension, NOWHERE)
    return Polytope(axes(dimension), offsets, np.empty((0, dimension)), -upper, upper, 0.0)


def box_of(normals: Array, offsets: Array) -> tuple[Array, Array]:
    """The lower and upper corners, read from the faces along the axes."""
    return -offsets[normals.argmin(axis=0)], offsets[normals.argmax(axis=0)]


def make_polytope(normals: Array, offsets: Array, origin: Array) -> Polytope:
    """The points x with `normals @ (x - origin) <= offsets`, rounded outward."""
    fields = _kernel.polytope(normals, offsets, origin)
    return Polytope(*fields) if fields else empty_polytope(len(origin))
