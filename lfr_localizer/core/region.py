"""The answer: a polytope that holds the target, its parts, and how far to trust it."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.geometry.polytope import Polytope, empty_polytope, make_polytope


class Status(str, Enum):
    """What a region means. Members compare equal to their names."""

    OK = 'OK'
    DEGRADED = 'DEGRADED'
    """Valid, but a fallback made it loose."""
    STALE = 'STALE'
    """Valid, and grown since contact was lost."""
    INCONSISTENT = 'INCONSISTENT'
    """No position explains the ranges, so a bound is violated. There is no region."""
    NO_DATA = 'NO_DATA'
    """Too few ranges to bound anything. There is no region."""

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class Region(Polytope):
    """A convex polytope that holds every position that explains the ranges."""

    parts: tuple[Polytope, ...]
    """Polytopes within the region whose union also holds them all. None if it is empty."""
    gap: float
    """Metres from the farthest face to a known feasible point; infinite if none is known."""
    status: Status
    suspects: tuple[int, ...] = ()
    """Indices of the ranges that disagree with the whole region."""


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
    """Move every face of a region out by `margin`, but not past the workspace's corners."""

    def grow(polytope: Polytope) -> Polytope:
        normals, origin = polytope.normals, polytope.vertices.mean(axis=0)
        corner = np.where(normals > 0, upper - origin, np.where(normals < 0, lower - origin, 0.0))
        offsets = polytope.offsets - normals @ origin + margin
        offsets = np.minimum(offsets, (normals * corner).sum(axis=1))
        return make_polytope(normals, offsets, origin)

    if region.is_empty:
        return region
    whole = grow(region)
    parts = tuple(map(grow, region.parts)) if len(region.parts) > 1 else (whole,)
    return make_region(whole, parts, region.gap, status, region.suspects)
