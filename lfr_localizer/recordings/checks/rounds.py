"""A few sets of nearly simultaneous ranges, and how far each is from meeting in one point."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import SECOND, Pose, Reading
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.recordings.checks.placing import Batches, place
from lfr_localizer.recordings.fixes import in_frame
from lfr_localizer.recordings.log import Event
from lfr_localizer.settings.about import Numbers
from lfr_localizer.settings.model import Settings

_MOST_EVENTS = 20_000
_ROUNDS, _MOST_RANGES = 9, 12
_ROUND_DURATION = SECOND
_LARGEST = 1e12


@dataclass(frozen=True)
class Round:
    """N ranges that were measured from nearly one position."""

    time: int
    names: list[str]
    places: Array
    """(N, 3)."""
    ranges: Array
    """As read, before any correction."""

    def without(self, name: str) -> 'Round':
        kept = [at for at, each in enumerate(self.names) if each != name]
        return Round(
            self.time, [self.names[at] for at in kept], self.places[kept], self.ranges[kept]
        )

    def corrected(self, settings: Settings) -> Array:
        offsets = np.array([settings.offset(name) for name in self.names])
        return np.asarray((self.ranges - offsets) / settings.range_scale)


def with_places(
    events: Iterable[Event], settings: Settings
) -> Iterator[tuple[int, Reading, Numbers]]:
    """Yield each range that could be real, with its time and the last place of its anchor."""
    places = {name: (*a.position, 0.0)[:3] for name, a in settings.anchors.items() if a.position}
    fixed = set(places)
    for time, item in events:
        if isinstance(item, Pose):
            at = in_frame(item.position, settings, 0.0) if item.frame == GEODETIC else item.position
            if item.anchor not in fixed and math.hypot(*at) < _LARGEST:
                places[item.anchor] = at
        elif isinstance(item, Reading) and item.anchor in places and 0 < item.range < _LARGEST:
            yield time, item, places[item.anchor]


def sample_rounds(events: Iterable[Event], settings: Settings) -> list[Round]:
    """Return a few rounds from the start of a log. For a target at rest, any ranges make one."""
    placed = with_places(itertools.islice(events, _MOST_EVENTS), settings)
    rows = [(time, reading.anchor, at, reading.range) for time, reading, at in placed]
    if not rows:
        return []
    rounds = []
    for turn in range(_ROUNDS):
        end = (turn + 1) * (len(rows) - 1) // _ROUNDS
        recent = rows[max(end - 100, 0) : end + 1]
        chosen = list(
            {row[1]: row for row in recent if rows[end][0] - row[0] <= _ROUND_DURATION}.values()
        )
        if len(chosen) < 3 and settings.max_speed == 0:
            chosen = rows[turn :: max(len(rows) // _MOST_RANGES, 1)] or chosen
        _, names, positions, ranges = zip(*chosen[:_MOST_RANGES], strict=True)
        rounds.append(Round(rows[end][0], list(names), np.array(positions), np.array(ranges)))
    return rounds


@dataclass(frozen=True)
class Rounds:
    """Some rounds, and the settings under which they are judged."""

    rounds: list[Round]
    settings: Settings

    @cached_property
    def spread(self) -> float:
        """The median diagonal of the box around a round's anchors, in metres."""
        return median(float(np.linalg.norm(np.ptp(each.places, axis=0))) for each in self.rounds)

    @cached_property
    def misfit(self) -> float:
        """The median of each round's largest residual, at the point that fits it best."""
        return median(_largest_residual(each, self.settings) for each in self.rounds)

    @cached_property
    def tolerance(self) -> float:
        """The misfit that the stated bounds explain; or without them, that any sensor may show."""
        settings = self.settings
        limits = [settings.error_limits(name) for each in self.rounds for name in each.names]
        stated = [max(map(abs, each)) for each in limits if each]
        return max(stated, default=0.3) + settings.anchor_position_error + longest_arm(settings)

    def with_at_least(self, count: int) -> 'Rounds':
        """Return those that have so many ranges."""
        return replace(self, rounds=[each for each in self.rounds if len(each.names) >= count])

    def scaled(self, *, ranges: float = 1.0, places: float = 1.0) -> 'Rounds':
        """Return them with the ranges, or the anchors' positions, multiplied by a factor."""
        rounds = [
            replace(each, ranges=ranges * each.ranges, places=places * each.places)
            for each in self.rounds
        ]
        return replace(self, rounds=rounds)

    def without(self, anchor: str) -> 'Rounds':
        return replace(self, rounds=[each.without(anchor) for each in self.rounds])


def longest_arm(settings: Settings) -> float:
    """Return the longest lever arm of any tag, in metres."""
    return max((math.hypot(*tag.position) for tag in settings.tags.values()), default=0.0)


def _largest_residual(one: Round, settings: Settings) -> float:
    """Return the largest residual at the point within `workspace.z` that fits the ranges best."""
    places, ranges = one.places, one.corrected(settings)
    if len(ranges) < 2:
        return 0.0
    is_flat = settings.dimension == 2 and not places[:, 2].any()
    low, high = settings.workspace.z or ((0.0, 0.0) if is_flat else (-math.inf, math.inf))
    if high - low <= 1:
        low = high = (low + high) / 2
    batch = Batches(places[None], np.zeros_like(places)[None], ranges[None])
    _, residuals = place(batch, (low, high), is_robust=False)
    return float(np.abs(residuals).max())
