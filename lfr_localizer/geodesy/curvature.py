"""What a span of altitudes means to a solver whose world is flat."""

import math
from typing import NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.geodesy.frame import TangentFrame

_LEAST_RADIUS, _GREATEST_RADIUS = 6_335_439.0, 6_399_594.0
"""Of curvature, anywhere on WGS 84 and in any direction, in metres."""
_FARTHEST = 1e6
"""Metres from the datum within which `TangentFrame.at_altitude` is accurate."""
_ROUNDING = 1e-4
"""Metres. It covers the errors of PROJ's conversions, and of `at_altitude`."""


class Flattened(NamedTuple):
    """M anchors over a flat Earth, on which the target has the same x and y, and its altitude as z.

    Its distance from a point within `errors` of `anchors` is the true distance, the chord, times a
    number between the `ratios`.
    """

    anchors: Array
    """(M, 3)"""
    errors: Array
    """Metres, (M,)."""
    ratios: Array
    """The least and the greatest, (2, M)."""


def flatten(
    frame: TangentFrame, anchors: Array, chords: Array, low: float, high: float
) -> Flattened:
    """Restate anchors and their distances from the target for a flat Earth.

    Let an anchor be D above the target's altitude, and its foot at that altitude be H from the
    target. With r a radius of curvature there, and t the angle from H to the frame's xy plane,

        chord^2 = D^2 + H^2 (1 + D / r),    flat^2 = D^2 + H^2 cos^2 t,

    so (flat / chord)^2 = 1 - (1 - D^2 / chord^2) (D + r sin^2 t) / (r + D).

    Each quantity on the right is bounded by an interval. The whole is monotonic in each of them, so
    its extremes are among the combinations of their ends.

    Args:
        frame: That of the anchors.
        anchors: Their positions, (M, 3).
        chords: The least and the greatest distance from each to the target, (2, M).
        low: The target's least altitude.
        high: Its greatest.
    """
    altitudes, up = frame.verticals(anchors)
    least_chord, greatest_chord = np.maximum(chords, 1e-9)

    # D. No difference of altitude is longer than the chord.
    rises = np.clip([altitudes - high, altitudes - low], -greatest_chord, greatest_chord)
    least_rise, greatest_rise = rises

    # 1 - D^2 / chord^2, (2, M).
    steepest = np.abs(rises).max(axis=0) / least_chord
    shallowest = np.abs(np.clip(0.0, least_rise, greatest_rise)) / greatest_chord
    level_shares = 1 - np.minimum([steepest, shallowest], 1.0) ** 2

    # r + D, (2, M), and r.
    anchor_radii = np.maximum(np.add.outer((_LEAST_RADIUS, _GREATEST_RADIUS), altitudes), 1.0)
    least_radius = np.maximum(anchor_radii[0] - greatest_rise, 1.0)
    greatest_radius = anchor_radii[1] - least_rise

    # t is at most the lean of the anchor's vertical, plus the dip of H below the anchor's horizon.
    # The sine of that dip is H / 2r, and the first equation bounds H.
    sin_lean = lengths(up[:, :2])
    sin_dip = greatest_chord / (2 * np.sqrt(least_radius * anchor_radii[0]))
    is_on_this_half_of_the_earth = up[:, 2] > 0
    greatest_sin_t = np.where(is_on_this_half_of_the_earth, np.minimum(sin_lean + sin_dip, 1), 1.0)

    # (D + r sin^2 t) / (r + D), (2, 2, M), and then its product with the level share, (8, M).
    numerators = np.array([least_rise, greatest_rise + greatest_sin_t**2 * greatest_radius])
    fractions = numerators[:, None] / anchor_radii
    losses = (level_shares[:, None, None] * fractions).reshape(-1, len(anchors))
    ratios = np.sqrt(np.maximum([1 - losses.max(axis=0), 1 - losses.min(axis=0)], 0.0))

    # The foot slides along a leaning vertical as D varies. Take the middle, and half of the slide.
    feet = anchors - rises.mean(axis=0)[:, None] * up
    errors = sin_lean * (greatest_rise - least_rise) / 2 + _ROUNDING
    return Flattened(np.column_stack([feet[:, :2], altitudes]), errors, ratios)


def most_lean(distance: float) -> float:
    """Return a bound in radians on the angle between the frame's z and the vertical.

    It holds within `distance` metres of the datum. The vertical turns fastest where the radius of
    curvature is least, and a point can be nearer to the centre of that by `distance`.
    """
    return distance / max(_LEAST_RADIUS - distance, 1.0)


def walls(
    frame: TangentFrame, lower: Array, upper: Array, low: float, high: float
) -> tuple[float, float]:
    """Return bounds on z for the points of a box that have altitudes from `low` to `high`.

    The surface of one altitude is a dome. Over a rectangle it is lowest at a corner, and nowhere
    above any of its tangent planes. Only x and y of the box's corners, (3,), narrow the bounds.
    """
    is_near_datum = np.abs([*lower, *upper, low, high]).max() < _FARTHEST  # false for NaN
    if not is_near_datum:
        return -math.inf, high  # the top of the dome, above the datum
    corners = np.array([(x, y) for x in (lower[0], upper[0]) for y in (lower[1], upper[1])])
    floor = frame.at_altitude(corners, low)[:, 2].min()
    # Any tangent plane would do. That at the point nearest to the datum is about the lowest.
    touching = frame.at_altitude(np.clip(0.0, lower, upper), high)
    _, up = frame.verticals(touching)
    greatest_climb = ((touching[:2] - corners) @ up[:2]).max() / up[2]
    ceiling = touching[2] + greatest_climb
    return float(floor) - _ROUNDING, float(ceiling) + _ROUNDING
