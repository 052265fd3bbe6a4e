"""What a span of altitudes means to a solver whose world is flat."""

import math
from typing import NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.geodesy.frame import Frame

_RADII = (6_335_439.0, 6_399_594.0)
"""The least and the greatest radius of curvature of WGS 84."""
_REACH = 1e6
_ROUNDING = 1e-4


class Flattened(NamedTuple):
    """M anchors over a flat Earth, on which the target has the same x and y, and its altitude as z.

    Its distance from a point within `errors` of `anchors` is the chord times one of the `ratios`.
    """

    anchors: Array
    errors: Array
    ratios: Array
    """The least and the greatest, (2, M)."""


def flatten(frame: Frame, anchors: Array, chords: Array, low: float, high: float) -> Flattened:
    """For (M, 3) anchors, limits on their chords, (2, M), and a target from `low` to `high`.

    Let an anchor be D above the target's altitude, and its foot at that altitude be H from the
    target. With r a radius of curvature there, and t the slope of H in the frame,

        chord^2 = D^2 + H^2 (1 + D / r),    flat^2 = D^2 + H^2 cos^2 t,

    so (flat / chord)^2 = 1 - (1 - D^2 / chord^2) (D + r sin^2 t) / (r + D).
    """
    altitudes, up = frame.verticals(anchors)
    near, far = np.maximum(chords, 1e-9)
    rises = np.clip([altitudes - high, altitudes - low], -far, far)
    least_rise = np.abs(np.clip(0.0, *rises))
    level = 1 - np.minimum([np.abs(rises).max(axis=0) / near, least_rise / far], 1.0) ** 2

    radii = np.maximum(np.add.outer(_RADII, altitudes), 1.0)  # r + D
    shortest = np.maximum(radii[0] - rises[1], 1.0)
    lean = lengths(up[:, :2])
    slope = np.where(up[:, 2] > 0, lean + far / (2 * np.sqrt(shortest * radii[0])), 1.0)
    tilt = np.minimum(slope, 1.0) ** 2 * (radii[1] - rises[0])
    shares = np.array([rises[0], rises[1] + tilt])[:, None] / radii
    losses = (level[:, None, None] * shares).reshape(-1, len(anchors))
    ratios = np.sqrt(np.maximum([1 - losses.max(axis=0), 1 - losses.min(axis=0)], 0.0))

    feet = anchors - rises.mean(axis=0)[:, None] * up
    errors = lean * (rises[1] - rises[0]) / 2 + _ROUNDING
    return Flattened(np.column_stack([feet[:, :2], altitudes]), errors, ratios)


def most_lean(distance: float) -> float:
    """Radians between the frame's z and the vertical, within so many metres of the datum."""
    return distance / max(_RADII[0] - distance, 1.0)


def walls(frame: Frame, lower: Array, upper: Array, low: float, high: float) -> tuple[float, float]:
    """The least and greatest z of the points in a box that have altitudes from `low` to `high`.

    A surface of one altitude is concave: lowest at a corner, and below each tangent plane.
    """
    if not np.abs([*lower, *upper, low, high]).max() < _REACH:
        return -math.inf, high
    corners = np.array([(x, y) for x in (lower[0], upper[0]) for y in (lower[1], upper[1])])
    floor = frame.at_altitude(corners, low)[:, 2].min()
    top = frame.at_altitude(np.clip(0.0, lower, upper), high)
    _, up = frame.verticals(top)
    ceiling = top[2] + ((top[:2] - corners) @ up[:2]).max() / up[2]
    return float(floor) - _ROUNDING, float(ceiling) + _ROUNDING
