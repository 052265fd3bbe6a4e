"""One point for those who want one: a robust fit to the recent ranges, kept inside a part.

It carries no guarantee, and has no effect on a region.
"""

from typing import NamedTuple

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.region import Region
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.heading import Arcs
from lfr_localizer.tracking.motion.located import LocatedRanges

_SIGMA = 0.5
"""The scale of the loss, as a share of half the width of a range's shell."""
_MEMORY = 1.2
"""A range's weight falls by e in the time that the target takes to cross this many half-widths."""
_LEAST_RECENT = 8
"""But never faster than in the time that so many ranges take."""
_YAWS_PER_ARC = 6
_INSET = 1e-6
"""A guess on the edge of a part moves in by this share, so that rounding leaves it inside."""


class Guess(NamedTuple):
    position: Array
    yaw: float


def best_guess(
    region: Region, arcs: Arcs | None, ranges: LocatedRanges, last: Guess | None, settings: Settings
) -> Guess:
    """The fit starts from the middle of a part, or from the `last` guess, whichever suits best."""
    middles = np.array([part.vertices.sum(axis=0) / len(part.vertices) for part in region.parts])
    yaws = _spread_over(arcs) if arcs else [0.0]
    starts = [(middle, yaw) for middle in middles.tolist() for yaw in yaws]
    if last and any(part.contains(last.position) for part in region.parts):
        starts.insert(0, (last.position.tolist(), last.yaw))

    half_widths = (ranges.far - ranges.near) / 2 + ranges.anchor_errors + 1e-6
    position, yaw = _kernel.guess_pose(
        anchors=ranges.anchors_from_mid_height(settings),
        levers=ranges.levers,
        measured=np.minimum(np.maximum(ranges.measured, ranges.near), ranges.far),
        sigmas=_SIGMA * half_widths,
        weights=_weights(ranges, half_widths, settings.max_speed),
        ages=ranges.ages,
        start_positions=[position for position, _ in starts],
        start_yaws=[yaw for _, yaw in starts],
        position_deviation=(region.upper - region.lower).max(),
        velocity_deviation=0.0 if ranges.follows_odometry else settings.max_speed,
        yaw_deviation=1.0 if arcs else 0.0,
        scale_deviation=settings.range_scale_error,
    )
    if not np.isfinite(position.sum() + yaw):
        position, yaw = middles[-1], yaws[-1]
    return Guess(_moved_into_a_part(position, region, middles), yaw)


def _spread_over(arcs: Arcs) -> list[float]:
    steps = range(1, _YAWS_PER_ARC + 1)
    return [low + (high - low) * k / (_YAWS_PER_ARC + 1) for low, high in arcs for k in steps]


def _weights(ranges: LocatedRanges, half_widths: Array, max_speed: float) -> Array:
    """A range counts for less as the place that it was measured from becomes less certain."""
    if ranges.follows_odometry:
        return 1 / (1 + (ranges.travel / half_widths) ** 2) ** 2
    crossing_seconds = half_widths.sum() / len(ranges) / max(max_speed, 1e-9)
    rank = min(_LEAST_RECENT, len(ranges)) - 1
    memory = max(_MEMORY * crossing_seconds, np.partition(ranges.ages, rank)[rank])
    return np.asarray(np.exp(-np.abs(ranges.ages) / memory))


def _moved_into_a_part(point: Array, region: Region, middles: Array) -> Array:
    """The point itself if a part holds it, and otherwise a point of a part that is near it.

    That is the nearest of those at which the line to it from a part's middle leaves the part.
    """
    exits = middles.copy()
    for index in lengths(middles - point).argsort():
        part, middle = region.parts[index], middles[index]
        room = np.maximum(part.offsets - part.normals @ middle, 1e-100)
        overshoot = (part.normals @ (point - middle) / room).max() * (1 + _INSET)
        if overshoot <= 1:
            return point
        exit_point = middle + (point - middle) / overshoot
        if part.contains(exit_point):
            exits[index] = exit_point
    return np.asarray(exits[lengths(exits - point).argmin()])
