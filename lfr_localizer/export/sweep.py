"""A parallel-sweep search path over convex outlines."""

import math

import numpy as np
import shapely

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.errors import InputError

MAX_LANES = 5000


def sweep(outlines: list[Array], width: float) -> Array:
    """Return the waypoints, (W, 2), of a path within width / 2 of every point of the outlines.

    Raises:
        InputError: If that would take more than MAX_LANES.
    """
    remaining = [_lanes(outline, width, MAX_LANES // len(outlines)) for outline in outlines]
    path = remaining.pop(0) if remaining else np.empty((0, 2))
    while remaining:  # go on from the nearest end of any part's sweep
        ends = np.array([[lanes[0], lanes[-1]] for lanes in remaining])
        index, is_backwards = divmod(int(lengths(ends - path[-1]).argmin()), 2)
        lanes = remaining.pop(index)
        path = np.concatenate([path, lanes[::-1] if is_backwards else lanes])
    return path


def _lanes(outline: Array, width: float, most: int) -> Array:
    """Return the ends of lanes that go back and forth over one outline."""
    origin = outline[0]
    rotation = _narrowest_rotation(outline)
    shape = shapely.MultiPoint((outline - origin) @ rotation.T).convex_hull
    left, bottom, right, top = shape.bounds
    count = max(math.ceil((top - bottom) / width), 1)  # rounded up, so no strip is too wide
    if count > most:
        raise InputError(f'the sweep would need over {MAX_LANES} lanes')
    spacing, points = (top - bottom) / count, []
    for lane in range(count):
        # A lane is as long as all of the shape in its strip, and not only that on its own line.
        middle, half = bottom + (lane + 0.5) * spacing, spacing / 2 + 1e-9
        strip = shapely.box(left - 1, middle - half, right + 1, middle + half)
        start, _, end, _ = shape.intersection(strip).bounds
        if lane % 2:
            start, end = end, start
        points += [(start, middle), (end, middle)]
    return np.asarray(origin + np.array(points) @ rotation)


def _narrowest_rotation(outline: Array) -> Array:
    """Return the rotation, (2, 2), that lays an edge along x and leaves the least extent in y."""
    edges = np.vstack([np.roll(outline, -1, axis=0) - outline, [1.0, 0.0]])  # x serves for a point
    edges = edges[lengths(edges) > 0]
    along = edges / lengths(edges)[:, None]
    across = along[:, ::-1] * [-1, 1]
    narrowest = np.ptp(across @ (outline - outline[0]).T, axis=1).argmin()
    return np.array([along[narrowest], across[narrowest]])
