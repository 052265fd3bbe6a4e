"""What two regions that both hold the target have in common."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lfr_localizer.core.arrays import ROUNDING, Array
from lfr_localizer.core.geometry.polytope import Polytope, make_polytope
from lfr_localizer.core.region import Region, make_region

_VERTEX_ROUNDING = 1e-9
"""Vertices follow from half-spaces to within this share of a polytope's size."""
_LEAST_SEPARATION = 1e-6
"""Metres. Parts that are closer than this may be apart only by rounding."""


def intersect(new: Region, old: Region) -> Region | None:
    """A region that holds all that both do, and is no larger than `old`. None if they are apart.

    The target is in a part of each. So each new part shrinks to the old parts that it may meet.
    """
    parts = []
    for part in new.parts:
        if vertices := [each.vertices for each in old.parts if _may_meet(part, each)]:
            parts.append(_shrunk_to(part, np.vstack(vertices)))
    parts = [part for part in parts if not part.is_empty]
    if not parts:
        return None

    if len(new.parts) == 1:
        whole = parts[0]
    else:
        whole = _shrunk_to(new, np.vstack([part.vertices for part in parts]))
    if len(parts) == 1:
        parts = [whole]
    if whole.size > old.size or _total_size(parts) > _total_size(old.parts):
        return replace(old, status=new.status)
    return make_region(whole, tuple(parts), new.gap, new.status)


def _total_size(parts: Iterable[Polytope]) -> float:
    return sum(part.size for part in parts)


def _shrunk_to(polytope: Polytope, points: Array) -> Polytope:
    """Move each face in until it touches the convex hull of the points."""
    normals, origin = polytope.normals, polytope.vertices[0]
    relative = points - origin
    rounding = ROUNDING * np.abs(origin).sum() + _VERTEX_ROUNDING * np.abs(relative).max()
    own_offsets = polytope.offsets - normals @ origin
    hull_offsets = (relative @ normals.T).max(axis=0) + rounding
    if (own_offsets <= hull_offsets).all():
        return polytope
    return make_polytope(normals, np.minimum(own_offsets, hull_offsets), origin)


def _may_meet(one: Polytope, other: Polytope) -> bool:
    return not (_has_separating_face(one, other) or _has_separating_face(other, one))


def _has_separating_face(one: Polytope, other: Polytope) -> bool:
    lowest = (other.vertices @ one.normals.T).min(axis=0)
    return bool((lowest > one.offsets + _LEAST_SEPARATION).any())
