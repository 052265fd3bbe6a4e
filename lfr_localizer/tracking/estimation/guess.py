"""One point for those who want one: a robust fit to the recent ranges, kept inside a part."""

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.region import Region
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.heading import Intervals
from lfr_localizer.tracking.motion.protocol import Snapshot

_LEAST_RECENT = 8
_SIGMA = 0.5
"""The scale of the loss, as a share of half the width of a range's bound."""
_MEMORY = 1.2
"""A range's weight falls by e in the time that it takes to cross this many half-widths."""
_YAWS = 6
_INSET = 1e-6

_VELOCITY, _YAW, _SCALE = 3, 6, 7
"""The kernel's unknowns, after the target's position."""


def best_guess(
    region: Region,
    headings: Intervals | None,
    ranges: Snapshot,
    hint: list[float] | None,
    settings: Settings,
) -> tuple[Array, float]:
    """A position, (d,), and a yaw.

    The fit starts from the middle of a part, or from a `hint` of both, whichever suits best.
    """
    dimension = settings.dimension
    middles = np.array([part.vertices.sum(axis=0) / len(part.vertices) for part in region.parts])
    yaws = [y for ends in headings or () for y in np.linspace(*ends, _YAWS + 2)[1:-1].tolist()]
    seeds = [[*middle, yaw] for middle in middles.tolist() for yaw in yaws or [0.0]]
    if hint and any(part.contains(hint[:-1]) for part in region.parts):
        seeds.insert(0, hint)

    starts, spreads = np.ones((len(seeds), 1)) * np.eye(1, 8, _SCALE), np.zeros(8)
    starts[:, [*range(dimension), _YAW]] = seeds
    spreads[:dimension] = (region.upper - region.lower).max()
    spreads[_VELOCITY : _VELOCITY + dimension] = 0.0 if ranges.is_carried else settings.max_speed
    spreads[_YAW], spreads[_SCALE] = bool(headings), settings.range_scale_error
    state = _kernel.best_guess(_table(ranges, settings), starts, spreads)
    if not np.isfinite(state).all():
        state = starts[-1]
    return _inside(state[:dimension], region, middles), float(state[_YAW])


def _table(ranges: Snapshot, settings: Settings) -> Array:
    """The kernel's rows: the anchor, the range, the loss's scale, a weight, the age and the arm."""
    half, ages = (ranges.far - ranges.near) / 2 + ranges.anchor_errors + 1e-6, ranges.ages
    if ranges.is_carried:
        weights = 1 / (1 + (ranges.travel / half) ** 2) ** 2
    else:
        rank = min(_LEAST_RECENT, len(ages)) - 1
        memory = _MEMORY * half.sum() / len(half) / max(settings.max_speed, 1e-9)
        weights = np.exp(np.abs(ages) / -max(memory, np.partition(ages, rank)[rank]))
    (x, y, z), (forward, left, up) = ranges.anchors.T, ranges.arms.T
    z = z - up - (sum(settings.workspace.z) / 2 if settings.dimension == 2 else 0)
    return np.array([x, y, z, ranges.measured, _SIGMA * half, weights, ages, forward, left]).T


def _inside(point: Array, region: Region, middles: Array) -> Array:
    """The nearest to `point` that a straight way from the middle of a part gets within it."""
    ends = middles.copy()
    for index in lengths(middles - point).argsort():
        part, middle = region.parts[index], middles[index]
        room = np.maximum(part.offsets - part.normals @ middle, 1e-100)
        excess = (part.normals @ (point - middle) / room).max() * (1 + _INSET)
        if excess <= 1:
            return point
        if part.contains(end := middle + (point - middle) / excess):
            ends[index] = end
    return np.asarray(ends[lengths(ends - point).argmin()])
