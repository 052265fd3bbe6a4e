"""The ranges that still say something: each anchor's latest, and a history from other places."""

import math
import random
from collections import Counter
from collections.abc import Callable
from itertools import compress

import numpy as np

from lfr_localizer.core.arrays import Array, Mask, lengths
from lfr_localizer.core.relaxation.methods import MAX_ANCHORS
from lfr_localizer.decoding.readings import SECOND, Position
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.entry import Channel, Entry


class Window:
    """At most one entry per tag and anchor, plus a history of bounded size."""

    def __init__(self) -> None:
        self.latest: dict[Channel, Entry] = {}
        self.history: list[Entry] = []
        self._marks: dict[Channel, Position] = {}
        # These hold the sources of entries.
        self._binding, self._doubted, self._contradicted = (set[object]() for _ in range(3))

    def add(self, entry: Entry, settings: Settings) -> None:
        """Replace the anchor's latest range, which joins the history if the anchor has moved on."""
        name, here = entry.channel, entry.place.position
        previous = self.latest.get(name)
        if previous and previous.when.is_after(entry.when):
            return
        self.latest[name] = entry
        if previous is None or math.dist(here, self._marks[name]) > entry.high - entry.low:
            self._marks[name] = here
            if previous and previous.source not in self._doubted:
                self.history.append(previous)
        # A joint bound covers one range from each anchor, and says nothing of earlier ones.
        while len(self.history) > (0 if settings.noise.is_joint else settings.window.size):
            worth = _worth(self.history, entry.when.time, settings.max_speed)
            binding = np.array([each.source in self._binding for each in self.history])
            del self.history[np.lexsort([worth, binding])[0]]

    def select(self, settings: Settings) -> list[Entry]:
        """As many as the method takes, with the raw ones last: a joint bound is on the first."""
        self._expire(settings)
        latest, most = list(self.latest.values()), MAX_ANCHORS[settings.method]
        if len(latest) > most:
            latest = _by_use(latest, settings.max_speed)
        entries = [*latest, *reversed(self.history)][:most]
        return sorted(entries, key=lambda entry: entry.raw)

    def revise(self, change: Callable[[Entry], Entry | None]) -> None:
        """Replace each entry, or drop it."""
        self.history = list(filter(None, map(change, self.history)))
        self.latest = {name: new for name, old in self.latest.items() if (new := change(old))}
        self._marks = {name: self._marks[name] for name in self.latest}

    def agree(self, entries: list[Entry], wrong: tuple[int, ...], binding: Mask | None) -> None:
        """Learn from a region which of its entries are wrong, and which form its edge."""
        self._contradicted = set()
        if binding is not None:
            self._binding = {entry.source for entry in compress(entries, binding.tolist())}
        if suspects := {entries[index].source for index in wrong}:
            self._doubted = (self._doubted | suspects) & {e.source for e in self.latest.values()}
            self.history = [entry for entry in self.history if entry.source not in suspects]

    def contradict(self, is_live: Callable[[str], bool]) -> None:
        """If a whole new round of ranges has not ended a contradiction, drop what came before."""
        self._doubted = {entry.source for entry in self.latest.values()}
        old, held = self._contradicted, self._doubted | {e.source for e in self.history}
        if not any(e.source in old and is_live(e.anchor) for e in self.latest.values()):
            self.revise(lambda entry: None if entry.source in old else entry)
            self._contradicted = held

    def _expire(self, settings: Settings) -> None:
        """With smoothing, a fault leaves with the window even if its anchor then falls silent."""
        rule, latest = settings.smoothing, self.latest.values()
        if rule.size > 1 and latest:
            since = max(entry.when.time for entry in latest) - rule.size * rule.max_gap * SECOND
            old = [e for e in latest if e.when.time < since and not settings.anchor_speed(e.anchor)]
            left = {entry.anchor for entry in latest if entry not in old}
            if old and len(left) > settings.dimension + settings.max_outliers:
                self.revise(lambda entry: None if entry in old else entry)


def _by_use(entries: list[Entry], max_speed: float) -> list[Entry]:
    """Thin shells first, but each counts as wider for every thinner one of the same anchor."""
    now, seen, costs = max(entry.when.time for entry in entries), Counter[str](), []
    # Ties go to a different tag for each anchor, which keeps the heading in view.
    shuffled = random.Random(0).sample(entries, len(entries))
    for entry in sorted(shuffled, key=lambda entry: _width(entry, now, max_speed)):
        seen[entry.anchor] += 1
        costs.append((_width(entry, now, max_speed) * seen[entry.anchor], entry))
    return [entry for _, entry in sorted(costs, key=lambda pair: pair[0])]


def _width(entry: Entry, now: int, max_speed: float) -> float:
    moved = entry.place.error + entry.drift + max_speed * entry.when.seconds_from(now)
    return entry.high - entry.low + 2 * moved


def _worth(entries: list[Entry], now: int, max_speed: float) -> Array:
    """Least for a wide shell that sees the target from almost the same side as another.

    By the law of cosines, the chord between two directions needs no estimate of the target:
    chord^2 = (baseline^2 - (y_i - y_j)^2) / (y_i y_j).
    """
    positions = np.array([entry.place.position for entry in entries])
    ranges = np.array([max(entry.measured, 1e-3) for entry in entries])
    widths = np.array([_width(entry, now, max_speed) for entry in entries])
    baselines = lengths(positions[:, None] - positions)
    chords = (baselines**2 - (ranges[:, None] - ranges) ** 2) / np.outer(ranges, ranges)
    np.fill_diagonal(chords, 4.0)
    return np.asarray(np.sqrt(np.maximum(chords.min(axis=1), 1e-12)) / widths)
