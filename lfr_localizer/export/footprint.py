"""A polytope seen from above. Every shape here holds all of it."""

import numpy as np
import shapely

from lfr_localizer.core.arrays import Array


def footprint(vertices: Array) -> Array:
    """Return the counter-clockwise outline in the xy plane, (P, 2), of a polytope's vertices."""
    is_outline_already = vertices.shape[1] == 2
    return vertices if is_outline_already else _convex_hull(vertices[:, :2])


def in_float32(outline: Array) -> Array:
    """Return a convex outline that holds the given one, and whose corners are exact in float32.

    Rounding a corner to the nearest can cut 0.25 m off a region in UTM. Instead each corner is
    replaced by the four around it, which hold it, so their hull holds the whole convex outline.
    """
    nearest = outline.astype(np.float32)
    below = np.where(nearest > outline, np.nextafter(nearest, np.float32(-np.inf)), nearest)
    above = np.where(nearest < outline, np.nextafter(nearest, np.float32(np.inf)), nearest)
    corners = [np.column_stack([x[:, 0], y[:, 1]]) for x in (below, above) for y in (below, above)]
    return _convex_hull(np.concatenate(corners).astype(float))


def _convex_hull(points: Array) -> Array:
    """Return its corners, counter-clockwise; or one or two, if it has no area."""
    hull = shapely.MultiPoint(points).convex_hull
    corners = np.asarray(shapely.get_coordinates(hull), dtype=float)
    if isinstance(hull, shapely.Polygon):  # GEOS goes clockwise, and repeats the first corner
        return corners[:0:-1]
    return corners
