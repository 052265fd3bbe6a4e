"""A first layout, from the shortest paths between the anchors."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from lfr_localizer.core.arrays import Array, lengths

_MAJORIZATIONS = 100


def rough_points(graph: sparse.csr_matrix) -> Array:
    """Return (N, 2) points, by classical scaling and then stress majorization of short paths."""
    paths = csgraph.shortest_path(graph)
    centring = np.eye(len(paths)) - 1 / len(paths)
    sizes, axes = np.linalg.eigh(-centring @ paths**2 @ centring / 2)
    points = axes[:, -2:] * np.sqrt(np.maximum(sizes[-2:], 1e-4 * sizes[-1]))
    weights = (1 - np.eye(len(paths))) / (paths + np.median(graph.data) / 2) ** 2
    inverse = np.linalg.pinv(csgraph.laplacian(weights), hermitian=True)
    for _ in range(_MAJORIZATIONS):
        ratios = weights * paths / (lengths(points[:, None] - points) + 1e-9)
        points = inverse @ (ratios.sum(axis=1)[:, None] * points - ratios @ points)
    return np.asarray(points)
