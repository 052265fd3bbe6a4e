"""What two regions that both hold the target have in common."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lfr_localizer.core.arrays import EPSILON, Array
from lfr_localizer.core.geometry.polytope import Polytope, make_polytope
from lfr_localizer.core.region import Region, make_region


def no_larger(new: Region, old: Region) -> Region | None:
    """What is left of `new` within `old`; or `old`, if that is smaller. None if they are apart."""
    parts = []
    for part in new.parts:
        if near := [each.vertices for each in old.parts if _may_meet(part, each)]:
            parts.append(_within(part, np.vstack(near)))
    parts = [part for part in parts if not part.is_empty]
    if not parts:
        return None
    whole = parts[0]
    if len(new.parts) > 1:
        whole = _within(new, np.vstack([part.vertices for part in parts]))
        parts = parts if len(parts) > 1 else [whole]
    if whole.size > old.size or _total(parts) > _total(old.parts):
        return replace(old, status=new.status)
    return make_region(whole, tuple(parts), new.gap, new.status)


def _total(parts: Iterable[Polytope]) -> float:
    return sum(part.size for part in parts)


def _within(polytope: Polytope, points: Array) -> Polytope:
    """Move each face in as far as the hull of the points allows."""
    normals, origin = polytope.normals, polytope.vertices[0]
    spokes = points - origin
    rounding = 64 * EPSILON * np.abs(origin).sum() + 1e-9 * np.abs(spokes).max()
    own, reach = polytope.offsets - normals @ origin, (spokes @ normals.T).max(axis=0) + rounding
    return (
        polytope if (own <= reach).all() else make_polytope(normals, np.minimum(own, reach), origin)
    )


def _may_meet(one: Polytope, other: Polytope) -> bool:
    """False if a face of either parts them."""
    return all(
        ((b.vertices @ a.normals.T).min(axis=0) <= a.offsets + 1e-6).all()
        for a, b in ((one, other), (other, one))
    )
