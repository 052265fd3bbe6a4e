"""From half-spaces to vertices and size. Coordinates should be small: shift them first."""

import itertools

import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection, QhullError

from lfr_localizer.core.arrays import Array, lengths


def polygon(normals: Array, offsets: Array, lower: Array, upper: Array) -> tuple[Array, float]:
    """Clip a box by each half-plane. Return counter-clockwise vertices and the area.

    Plain Python is several times faster than Qhull at this size, and needs no interior point.
    """
    (left, bottom), (right, top) = lower.tolist(), upper.tolist()
    ring = [(left, bottom), (right, bottom), (right, top), (left, top)]
    for (nx, ny), offset in zip(normals.tolist(), offsets.tolist(), strict=True):
        if nx == 0 or ny == 0:  # a side of the box
            continue
        clipped = []
        px, py = ring[-1]
        before = nx * px + ny * py - offset
        for x, y in ring:
            beyond = nx * x + ny * y - offset
            if before * beyond < 0:
                share = before / (before - beyond)
                clipped.append((px + share * (x - px), py + share * (y - py)))
            if beyond <= 0:
                clipped.append((x, y))
            px, py, before = x, y, beyond
        if not clipped:
            return np.empty((0, 2)), 0.0
        ring = clipped
    edges = zip(ring, ring[1:] + ring[:1], strict=True)
    area = sum((x0 + x1 - 2 * left) * (y1 - y0) for (x0, y0), (x1, y1) in edges) / 2
    return np.array(ring), max(area, 0.0)


def polyhedron(
    normals: Array, offsets: Array, lower: Array, upper: Array, hint: Array | None
) -> tuple[Array, float]:
    """Return the vertices and the volume; those of the box if the shape is too thin for Qhull.

    `hint` is a point that is probably well inside.
    """
    half, middle = (upper - lower) / 2, (upper + lower) / 2
    # In the box's own units even a flat slab is well conditioned.
    faces = np.column_stack([normals * half, normals @ middle - offsets])
    faces /= lengths(faces[:, :3])[:, None]
    inside = np.zeros(3) if hint is None else (hint - middle) / half
    if (faces[:, :3] @ inside + faces[:, 3]).max() > -1e-4:
        inside = _deepest_point(faces)
    try:
        corners = HalfspaceIntersection(faces, inside).intersections
        hull = ConvexHull(corners, qhull_options='Q12')
        corners, volume = corners[hull.vertices], hull.volume
    except (QhullError, ValueError):
        corners, volume = np.array(list(itertools.product([-1.0, 1.0], repeat=3))), 8.0
    return middle + corners * half, float(volume * half.prod())


def _deepest_point(faces: Array) -> Array:
    """The centre of the largest ball within unit faces [normal, -offset]."""
    from scipy.optimize import linprog  # slow to import and seldom needed

    rows = np.column_stack([faces[:, :3], np.ones(len(faces))])
    best = linprog([0, 0, 0, -1], A_ub=rows, b_ub=-faces[:, 3], bounds=(None, None))
    return np.zeros(3) if best.x is None else np.asarray(best.x[:3])
