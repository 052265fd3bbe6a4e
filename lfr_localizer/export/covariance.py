"""Summarise a region for filters that expect a Gaussian."""

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.geometry.polytope import Polytope


def covariance(polytope: Polytope, point: Array) -> Array:
    """A (d, d) matrix whose one-sigma ellipsoid around a point holds the polytope."""
    spokes = polytope.vertices - point
    shape = spokes.T @ spokes
    shape += np.eye(len(shape)) * (1e-9 * shape.trace() + 1e-18)
    farthest = (spokes.T * np.linalg.solve(shape, spokes.T)).sum(axis=0).max()
    return np.asarray(shape * max(farthest, 1e-3) * (1 + 1e-6))
