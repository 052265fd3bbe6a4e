"""The answer: a polytope that holds the target, its parts, and how far to trust it."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.geometry.polytope import (
    Polytope,
    empty_polytope,
    make_polytope,
    reach_of_box,
)


class Status(str, Enum):
    """What a region means. Members compare equal to their names.

    Attributes:
        OK: The region holds the target.
        DEGRADED: It holds the target, but is loose: a solver failed, or it allows for `suspects`
            that fit the other ranges worse than a `Likelihood` expects.
        STALE: It holds the target, and has been growing since the ranges stopped.
        INCONSISTENT: No position explains the ranges, so a bound is broken. There is no region.
        NO_DATA: There are too few ranges to bound anything. There is no region.

    Example:
        >>> from lfr_localizer import Intervals, Status, localize
        >>> too_short = localize([[0, 0], [10, 0]], [2.0, 2.0], Intervals(-0.1, 0.1))
        >>> too_short.status is Status.INCONSISTENT and too_short.status == 'INCONSISTENT'
        True
    """

    OK = 'OK'
    DEGRADED = 'DEGRADED'
    STALE = 'STALE'
    INCONSISTENT = 'INCONSISTENT'
    NO_DATA = 'NO_DATA'

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class Region(Polytope):
    """A convex polytope that holds every position that explains the ranges.

    `localize` and `Localizer.update` return one. It has all that a `Polytope` has, and:

    Attributes:
        parts: Up to 16 polytopes within the region whose union holds those positions too. They
            leave out the middle of a ring, or the gap between mirror images. An empty region has
            none.
        gap: Metres from the loosest face to a position that is known to explain the ranges, so
            the most by which any face could move in. It is infinite if no such position is known.
        status: What the region means.
        suspects: Indices of the ranges that disagree with the whole region. There are none unless
            `max_outliers` allows for them, or the bound is a `Likelihood`.

    Example:
        Two anchors cannot tell the target from its mirror image.

        >>> from lfr_localizer import Intervals, localize
        >>> region = localize([[0, 0], [6, 0]], [5.0, 5.0], Intervals(-0.1, 0.1))
        >>> sorted(round(part.center[1]) for part in region.parts)
        [-4, 4]
        >>> bool(region.contains([3, 0])), any(part.contains([3, 0]) for part in region.parts)
        (True, False)
    """

    parts: tuple[Polytope, ...]
    gap: float
    status: Status
    suspects: tuple[int, ...] = ()


def make_region(
    whole: Polytope,
    parts: tuple[Polytope, ...],
    gap: float,
    status: Status,
    suspects: tuple[int, ...] = (),
) -> Region:
    """Attach the rest of the answer to its polytope."""
    shape = whole.normals, whole.offsets, whole.vertices, whole.lower, whole.upper, whole.size
    return Region(*shape, parts, gap, status, suspects)


def no_region(dimension: int, status: Status) -> Region:
    """The empty region."""
    return make_region(empty_polytope(dimension), (), np.inf, status)


def grown(region: Region, margin: float, lower: Array, upper: Array, status: Status) -> Region:
    """A region that holds every point of a workspace within `margin` metres of this one.

    The normals have unit length, so such a point is at most `margin` beyond any face.
    """

    def grow(polytope: Polytope) -> Polytope:
        normals, origin = polytope.normals, polytope.vertices.mean(axis=0)
        moved_out = polytope.offsets - normals @ origin + margin
        by_walls = reach_of_box(normals, lower - origin, upper - origin)
        return make_polytope(normals, np.minimum(moved_out, by_walls), origin)

    if region.is_empty:
        return region
    whole = grow(region)
    parts = tuple(map(grow, region.parts)) if len(region.parts) > 1 else (whole,)
    return make_region(whole, parts, region.gap, status, region.suspects)
