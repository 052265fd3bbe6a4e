"""A polytope seen from above. Every shape here holds all of it."""

import numpy as np
import shapely

from lfr_localizer.core.arrays import Array


def footprint(vertices: Array) -> Array:
    """The counter-clockwise outline of (V, d) vertices in the xy plane, (P, 2)."""
    return vertices if vertices.shape[1] == 2 else _hull(vertices[:, :2])


def in_float32(outline: Array) -> Array:
    """An outline around the given one whose corners float32 holds exactly."""
    nearest = outline.astype(np.float32)
    below = np.where(nearest > outline, np.nextafter(nearest, np.float32(-np.inf)), nearest)
    above = np.where(nearest < outline, np.nextafter(nearest, np.float32(np.inf)), nearest)
    corners = [np.column_stack([x[:, 0], y[:, 1]]) for x in (below, above) for y in (below, above)]
    return _hull(np.concatenate(corners).astype(float))


def _hull(points: Array) -> Array:
    hull = shapely.MultiPoint(points).convex_hull
    ring = np.asarray(shapely.get_coordinates(hull), dtype=float)
    return ring[:0:-1] if isinstance(hull, shapely.Polygon) else ring  # GEOS goes clockwise
