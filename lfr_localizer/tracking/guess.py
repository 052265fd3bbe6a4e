"""One point for those who want one: a robust fit to the recent ranges, kept inside a part."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.region import Region
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.heading import Intervals
from lfr_localizer.tracking.levers import levers_of
from lfr_localizer.tracking.odometer import Odometer
from lfr_localizer.tracking.window import Entry

_LEAST_RECENT, _MOST_RECENT = 8, 128
_SIGMA = 0.5
"""The scale of the loss, as a share of half the width of a range's bound."""
_MEMORY = 1.2
"""A range's weight falls by e in the time that it takes to cross this many half-widths."""
_YAWS = 6
_INSET = 1e-6

_RANGE, _HALF, _WEIGHT, _AGE, _LEVER = range(3, 8)
"""The columns of the kernel's table, after the anchor's position."""
_VELOCITY, _YAW, _SCALE = 3, 6, 7
"""The kernel's unknowns, after the target's position."""


@dataclass(frozen=True)
class Evidence:
    table: Array
    speed: float
    """What is to be expected of the velocity that the table does not account for."""


class Recent:
    """The last ranges as they were measured, before any smoothing."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._rows, self._count = np.empty((_MOST_RECENT, _LEVER + 3)), 0
        self._epoch: int | None = None

    def add(self, entry: Entry, measured: float, limits: tuple[float, float]) -> None:
        low, high = limits
        row = self._row(entry, measured - min(max(low, 0.0), high), high - low)
        self._rows[self._count % _MOST_RECENT] = row
        self._count += 1

    def evidence(self, held: list[Entry], time: int, odometer: Odometer) -> Evidence:
        """These ranges, and those of the `held` ones that are older than them all."""
        settings, rows = self._settings, self._rows[: self._count]
        oldest = rows[:, _AGE].min(initial=np.inf)
        older = [
            self._row(e, e.measured, e.far - e.near)
            for e in held
            if self._seconds(e.when.time) < oldest
        ]
        table = np.concatenate([rows, older]) if older else rows.copy()
        half, age = table[:, _HALF], table[:, _AGE]
        age[:] = self._seconds(time) - age
        speed = settings.max_speed
        if odometer:
            levers = levers_of(table[:, _LEVER:], odometer.motion(time, age, 0 * age))
            table[:, _LEVER:], speed = levers.arms, 0.0
            table[:, _WEIGHT] = 1 / (1 + (levers.errors / half) ** 2) ** 2
        else:
            rank = min(_LEAST_RECENT, len(age)) - 1
            memory = _MEMORY * half.sum() / len(half) / max(speed, 1e-9)
            table[:, _WEIGHT] = np.exp(np.abs(age) / -max(memory, np.partition(age, rank)[rank]))
        half *= _SIGMA
        table[:, 2] -= table[:, -1] + (
            sum(settings.workspace.z) / 2 if settings.dimension == 2 else 0
        )
        return Evidence(table[:, :-1], speed)

    def _row(self, entry: Entry, measured: float, width: float) -> tuple[float, ...]:
        half, seconds = width / 2 + entry.place.error + 1e-6, self._seconds(entry.when.time)
        return *entry.place.position, measured, half, 1.0, seconds, *self._settings.mount(entry.tag)

    def _seconds(self, time: int) -> float:
        self._epoch = time if self._epoch is None else self._epoch
        return (time - self._epoch) / SECOND


def best_guess(
    region: Region,
    headings: Intervals | None,
    evidence: Evidence,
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
    spreads[_VELOCITY : _VELOCITY + dimension] = evidence.speed
    spreads[_YAW], spreads[_SCALE] = bool(headings), settings.range_scale_error
    state = _kernel.best_guess(evidence.table, starts, spreads)
    if not np.isfinite(state).all():
        state = starts[-1]
    return _inside(state[:dimension], region, middles), float(state[_YAW])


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
