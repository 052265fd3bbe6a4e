"""A bounded convex polytope, held both as half-spaces and as vertices."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, Mask, dots, lengths
from lfr_localizer.core.geometry.directions import axes

NOWHERE = -1e30
"""Every offset of an empty polytope: no point satisfies it, however much it is grown."""


@dataclass(frozen=True, eq=False)
class Polytope:
    """The points x with `normals @ x <= offsets`, in d = 2 or 3 dimensions. Lengths are metres.

    The half-spaces carry the guarantee. The other fields follow from them, to within rounding.

    Attributes:
        normals: The faces' outward unit normals, (K, d). The 2d axis directions are among them.
        offsets: How far along its normal each face is, (K,).
        vertices: The corners, (V, d), anticlockwise in 2D. An empty polytope has none.
        lower: The least corner of the bounding box, (d,). It is above `upper` if it is empty.
        upper: The greatest corner, (d,).
        size: The area in square metres, or the volume in cubic metres.

    Example:
        >>> from lfr_localizer import Intervals, localize
        >>> square = localize([[0, 0]], [2.0], Intervals(-1, 1), directions=4, refine=False)
        >>> square.upper.round(2).tolist(), round(square.size), square.vertices.shape
        ([3.0, 3.0], 36, (4, 2))
        >>> square.contains([[2.5, 0], [3.5, 0]]).tolist()
        [True, False]
    """

    normals: Array
    offsets: Array
    vertices: Array
    lower: Array
    upper: Array
    size: float

    @property
    def is_empty(self) -> bool:
        """Whether it holds no point."""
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
        """Test points against the half-spaces.

        Args:
            points: One position in metres, (d,), or many, (..., d).

        Returns:
            One boolean, or an array of them, (...).

        Raises:
            ValueError: The points do not have d coordinates.
        """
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


def box_from_axes(offsets: Array) -> tuple[Array, Array]:
    """The lower and upper corners, given the offsets along `axes(d)` alone."""
    dimension = len(offsets) // 2
    return -offsets[dimension:], offsets[:dimension]


def reach_of_box(normals: Array, lower: Array, upper: Array) -> Array:
    """The greatest normal . x in a box whose corners may be infinite, (K,)."""
    farthest_corners = np.where(normals > 0, upper, np.where(normals < 0, lower, 0.0))
    return dots(normals, farthest_corners)


def make_polytope(normals: Array, offsets: Array, origin: Array) -> Polytope:
    """The points x with `normals @ (x - origin) <= offsets`, rounded outward."""
    fields = _kernel.polytope(normals, offsets, origin)
    return Polytope(*fields) if fields else empty_polytope(len(origin))
