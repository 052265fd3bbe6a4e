"""One point for those who want one: a robust fit to the recent ranges, kept inside a part."""

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.region import Region
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.window import Entry

_LEAST_RECENT, _MOST_RECENT = 8, 128
_SIGMA = 0.5
"""The scale of the loss, as a share of half the width of a range's bound."""
_MEMORY = 1.2
"""A range's weight falls by e in the time that it takes to cross this many half-widths."""
_INSET = 1e-6


class Recent:
    """The last ranges as they were measured, before any smoothing."""

    def __init__(self) -> None:
        self._rows, self._count = np.empty((_MOST_RECENT, 6)), 0
        self._epoch: int | None = None

    def add(self, entry: Entry, measured: float, limits: tuple[float, float]) -> None:
        low, high = limits
        row = self._row(entry, measured - min(max(low, 0.0), high), high - low)
        self._rows[self._count % _MOST_RECENT] = row
        self._count += 1

    def table(self, held: list[Entry], time: int) -> Array:
        """Rows of the anchor's x, y and z, the range, its half-width and its age.

        Those of the `held` ranges that are older than all the rest are among them.
        """
        rows = self._rows[: self._count]
        oldest = rows[:, -1].min(initial=np.inf)
        older = (e for e in held if self._seconds(e.when.time) < oldest)
        table = np.vstack([rows, *(self._row(e, e.measured, e.far - e.near) for e in older)])
        table[:, -1] = self._seconds(time) - table[:, -1]
        return table

    def _row(self, entry: Entry, measured: float, width: float) -> tuple[float, ...]:
        half = width / 2 + entry.place.error + 1e-6
        return *entry.place.position, measured, half, self._seconds(entry.when.time)

    def _seconds(self, time: int) -> float:
        self._epoch = time if self._epoch is None else self._epoch
        return (time - self._epoch) / SECOND


def best_guess(region: Region, recent: Array, hint: Array | None, settings: Settings) -> Array:
    """Fit a position, (d,), and a steady velocity to a table of `Recent` ranges.

    The fit starts from the middle of a part, or from a `hint` inside one, whichever suits best.
    """
    dimension, speed, origin = settings.dimension, settings.max_speed, region.center
    half, age = recent[:, 4], recent[:, 5]
    table = np.zeros((len(recent), 9))
    table[:, :4], table[:, 4], table[:, 6] = recent[:, :4], _SIGMA * half, age
    rank = min(_LEAST_RECENT, len(age)) - 1
    memory = max(_MEMORY * half.mean() / max(speed, 1e-9), np.partition(age, rank)[rank])
    table[:, 5] = np.exp(np.abs(age) / -memory)
    table[:, :dimension] -= origin
    if dimension == 2:
        table[:, 2] -= sum(settings.workspace.z) / 2

    middles = np.array([part.vertices.sum(axis=0) / len(part.vertices) for part in region.parts])
    points = middles
    if hint is not None and any(part.contains(hint) for part in region.parts):
        points = np.vstack([middles, hint])
    starts, spreads = np.zeros((len(points), 8)), np.zeros(8)
    starts[:, :dimension], starts[:, -1] = points - origin, 1.0
    spreads[:dimension], spreads[3 : 3 + dimension] = (region.upper - region.lower).max(), speed
    point = origin + _kernel.best_guess(table, starts, spreads)[:dimension]
    return _inside(point, region, middles)


def _inside(point: Array, region: Region, middles: Array) -> Array:
    """The nearest to `point` that a straight way from the middle of a part gets within it."""
    if not np.isfinite(point).all():
        return np.asarray(middles[0])
    ends = middles.copy()
    for index in lengths(middles - point).argsort():
        part, middle = region.parts[index], middles[index]
        room = np.maximum(part.offsets - part.normals @ middle, 1e-300)
        excess = (part.normals @ (point - middle) / room).max() * (1 + _INSET)
        if excess <= 1:
            return point
        ends[index] += (point - middle) / excess
    return np.asarray(ends[lengths(ends - point).argmin()])
