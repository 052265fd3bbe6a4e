"""A parallel-sweep search path over convex outlines."""

import math

import numpy as np
import shapely

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.errors import InputError

MAX_LANES = 5000


def sweep(outlines: list[Array], width: float) -> Array:
    """Waypoints, (W, 2), of a path that passes within width / 2 of every point of the outlines."""
    remaining = [_lanes(outline, width, MAX_LANES // len(outlines)) for outline in outlines]
    path = remaining.pop(0) if remaining else np.empty((0, 2))
    while remaining:  # go on from the nearest end of any part's sweep
        ends = np.array([[lanes[0], lanes[-1]] for lanes in remaining])
        index, backwards = divmod(int(lengths(ends - path[-1]).argmin()), 2)
        path = np.concatenate([path, remaining.pop(index)[:: -1 if backwards else 1]])
    return path


def _lanes(outline: Array, width: float, most: int) -> Array:
    """Back and forth along the edge across from which the outline is narrowest."""
    origin = outline[0]
    edges = np.vstack([np.roll(outline, -1, axis=0) - outline, [1.0, 0.0]])
    edges = edges[lengths(edges) > 0]
    frames = np.stack([edges, edges[:, ::-1] * [-1, 1]], axis=1) / lengths(edges)[:, None, None]
    frame = frames[np.ptp(frames[:, 1] @ (outline - origin).T, axis=1).argmin()]
    shape = shapely.MultiPoint((outline - origin) @ frame.T).convex_hull
    left, bottom, right, top = shape.bounds
    count = max(math.ceil((top - bottom) / width), 1)
    if count > most:
        raise InputError(f'the sweep would need over {MAX_LANES} lanes')
    spacing, points = (top - bottom) / count, []
    for lane in range(count):
        middle, half = bottom + (lane + 0.5) * spacing, spacing / 2 + 1e-9
        strip = shapely.box(left - 1, middle - half, right + 1, middle + half)
        start, _, end, _ = shape.intersection(strip).bounds
        points += [(start, middle), (end, middle)][:: -1 if lane % 2 else 1]
    return np.asarray(origin + np.array(points) @ frame)
