"""The ranges that still say something: each anchor's latest, and a history from other places."""

import math
from dataclasses import dataclass, field

import numpy as np

from lfr_localizer.core.arrays import lengths
from lfr_localizer.decoding.readings import Position
from lfr_localizer.tracking.timing import Span
from lfr_localizer.tracking.trajectory import Place

Channel = tuple[str, str]
"""A tag and an anchor."""


@dataclass(eq=False, slots=True)
class Entry:
    """At `when`, the target was between `near` and `far` from the anchor."""

    anchor: str
    measured: float
    near: float
    far: float
    when: Span
    place: Place
    tag: str = ''
    raw: bool = False
    """Whether it was too early to be smoothed, so that `noise` does not bound it."""
    drift: float = 0.0
    """Metres that the target may have moved beyond what today's `max_speed` allows."""
    pinned: bool = False
    """Whether its place rests on earlier settings, so that a new pose must not replace it."""
    binding: bool = False
    """Whether it formed part of the last region's edge."""
    doubted: bool = False
    """Whether it was suspected, or was new when the ranges contradicted each other."""
    source: object = field(default_factory=object)
    """The same for all copies of one range."""

    @property
    def channel(self) -> Channel:
        return self.tag, self.anchor


class Window:
    """At most one entry per tag and anchor, plus a history of bounded size."""

    def __init__(self) -> None:
        self.latest: dict[Channel, Entry] = {}
        self.history: list[Entry] = []
        self._marks: dict[Channel, Position] = {}

    def entries(self) -> list[Entry]:
        """The latest first, then the history from new to old."""
        return [*self.latest.values(), *reversed(self.history)]

    def add(self, entry: Entry, size: int, max_speed: float) -> None:
        """Replace the anchor's latest range, which joins the history if the anchor has moved on."""
        name, here = entry.channel, entry.place.position
        previous = self.latest.get(name)
        if previous and previous.when.is_after(entry.when):
            return
        self.latest[name] = entry
        if previous is None:
            self._marks[name] = here
        elif math.dist(here, self._marks[name]) > entry.far - entry.near:
            self._marks[name] = here
            if not previous.doubted:
                self.history.append(previous)
        while len(self.history) > size:
            del self.history[_least_informative(self.history, entry.when.time, max_speed)]

    def discard(self, unwanted: list[Entry]) -> None:
        gone = set(unwanted)
        self.history = [entry for entry in self.history if entry not in gone]
        self.latest = {name: entry for name, entry in self.latest.items() if entry not in gone}
        self._marks = {name: self._marks[name] for name in self.latest}


def _least_informative(entries: list[Entry], now: int, max_speed: float) -> int:
    """The index of a wide shell that sees the target from almost the same side as another.

    By the law of cosines, the chord between two directions needs no estimate of the target:
    chord^2 = (baseline^2 - (y_i - y_j)^2) / (y_i y_j).
    """
    positions = np.array([entry.place.position for entry in entries])
    ranges = np.array([max(entry.measured, 1e-3) for entry in entries])
    widths = np.array(
        [
            e.far - e.near + 2 * (e.place.error + e.drift + max_speed * e.when.seconds_from(now))
            for e in entries
        ]
    )
    baselines = lengths(positions[:, None] - positions)
    chords = (baselines**2 - (ranges[:, None] - ranges) ** 2) / np.outer(ranges, ranges)
    np.fill_diagonal(chords, 4.0)
    worth = np.sqrt(np.maximum(chords.min(axis=1), 1e-12)) / widths
    return int(np.lexsort([worth, [entry.binding for entry in entries]])[0])
