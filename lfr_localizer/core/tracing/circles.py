"""The circles on which the edge of an intersection of shells can lie.

In 2D they are the shells' own rims. In 3D they are where two of the shells' spheres meet.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, lengths

SLACK = 1e-13
"""Relative allowance for rounding, some 450 times the machine's epsilon."""


@dataclass(frozen=True)
class Circles:
    """The points centre + radius (cos(a) frame[0] + sin(a) frame[1])."""

    centres: Array
    """(C, d)"""
    radii: Array
    frames: Array
    """Orthonormal rows, (C, d, d). In 3D the last is the circle's axis."""
    errors: Array
    """How far each may be from the exact circle, (C,)."""
    spheres: Indices
    """The one or two spheres that each lies on, (C, d - 1)."""


def find_circles(centres: Array, radii: Array) -> Circles:
    """The circles of (S, d) spheres."""
    count, dimension = centres.shape
    errors = SLACK * (lengths(centres) + radii)
    if dimension == 2:
        frames = np.zeros((count, 2, 2)) + np.eye(2)
        return Circles(centres, radii, frames, errors, np.arange(count)[:, None])

    # Measure from the smaller sphere of each pair, whose radius cancels least.
    pairs = radii.argsort()[_pairs(count)]
    baseline = centres[pairs[:, 1]] - centres[pairs[:, 0]]
    spacing = lengths(baseline)
    small, large = radii[pairs].T
    error = errors[pairs].sum(axis=1)
    meet = (spacing > 0) & (np.abs(spacing - large) <= small + error)
    pairs, baseline, spacing = pairs[meet], baseline[meet], spacing[meet]
    small, large, error = small[meet], large[meet], error[meet]

    along = (spacing + (small - large) * (small + large) / spacing) / 2
    along = np.clip(along, -small, small)
    radius = np.sqrt((small - along) * (small + along))
    # Where the spheres nearly touch, an error in `along` is magnified in the radius.
    squared_error = 2 * error * (small + error)
    error = error + squared_error / np.maximum(radius, np.sqrt(squared_error))
    axis = baseline / spacing[:, None]
    return Circles(
        centres[pairs[:, 0]] + along[:, None] * axis, radius, _frames(axis), error, pairs
    )


@lru_cache(maxsize=64)
def _pairs(count: int) -> Indices:
    return np.column_stack(np.triu_indices(count, 1))


def _frames(axis: Array) -> Array:
    """Householder reflections whose last row is along each of (C, 3) unit axes."""
    mirror = axis.copy()
    mirror[:, 2] += np.copysign(1.0, axis[:, 2])
    return np.asarray(np.eye(3) - mirror[:, :, None] * (mirror / np.abs(mirror[:, 2:]))[:, None])
