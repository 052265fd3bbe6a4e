"""The best guess and a covariance, for programs that cannot use a region."""

from typing import Any

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.geometry.polytope import Polytope
from lfr_localizer.export.messages.builder import Builder
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

POSE = 'geometry_msgs/msg/PoseWithCovarianceStamped'
_UNKNOWN_VARIANCE = 1e6
_LEAST_HEIGHT_SIGMA = 1e-3
"""Metres. Filters cannot invert a variance of 0."""
_Z, _YAW = 2, 5
"""Their rows in the covariance of x, y, z, roll, pitch and yaw."""


def pose(build: Builder, estimate: TargetEstimate) -> Any:
    """Return the best guess, with a covariance whose one sigma reaches all that is possible.

    Returns None if there is no guess, or no new one: a filter would count a repeat as evidence.
    """
    if estimate.guess is None or estimate.repeats:
        return None
    dimension, heading = estimate.settings.dimension, estimate.heading
    position, matrix = estimate.guess, np.eye(6) * _UNKNOWN_VARIANCE
    matrix[:dimension, :dimension] = covariance(estimate.region, estimate.guess)
    if dimension == 2:  # the height is anywhere in `workspace.z`
        low, high = estimate.settings.target_heights
        position = np.append(position, (low + high) / 2)
        matrix[_Z, _Z] = max((high - low) / 2, _LEAST_HEIGHT_SIGMA) ** 2
    if heading:
        matrix[_YAW, _YAW] = heading.reach**2
    return build.make(
        POSE,
        header=build.header(estimate.time, estimate.settings.frame_id),
        pose=build.make(
            'geometry_msgs/msg/PoseWithCovariance',
            pose=build.pose(position, heading.guess if heading else 0.0),
            covariance=matrix.ravel(),
        ),
    )


def covariance(polytope: Polytope, point: Array) -> Array:
    """Return a (d, d) matrix whose one-sigma ellipsoid around a point holds the polytope."""
    offsets = polytope.vertices - point
    scatter = offsets.T @ offsets
    # A flat polytope has a singular scatter. Any positive definite shape will do, once scaled.
    scatter += np.eye(len(scatter)) * (1e-9 * scatter.trace() + 1e-18)
    squared_sigmas = (offsets.T * np.linalg.solve(scatter, offsets.T)).sum(axis=0)
    # An ellipsoid is convex, so it holds the polytope once it holds the farthest vertex. The
    # last factor keeps that vertex inside when the reader's own inversion rounds.
    scale = max(squared_sigmas.max(), 1e-3)
    return np.asarray(scatter * scale * (1 + 1e-6))
