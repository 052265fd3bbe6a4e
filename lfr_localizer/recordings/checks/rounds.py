"""A few sets of nearly simultaneous ranges, and how far each is from meeting in one point."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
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
_ROUND = SECOND
_LARGEST = 1e12


@dataclass(frozen=True)
class Round:
    time: int
    names: list[str]
    places: Array
    """(N, 3)."""
    ranges: Array
    """As read, before any correction."""

    def scaled(self, ranges: float = 1.0, places: float = 1.0) -> 'Round':
        return replace(self, ranges=ranges * self.ranges, places=places * self.places)

    def without(self, name: str) -> 'Round':
        kept = [at for at, each in enumerate(self.names) if each != name]
        return Round(
            self.time, [self.names[at] for at in kept], self.places[kept], self.ranges[kept]
        )

    def corrected(self, settings: Settings) -> Array:
        offsets = np.array([settings.anchor(name).range_offset for name in self.names])
        return np.asarray((self.ranges - offsets) / settings.range_scale)


def with_places(
    events: Iterable[Event], settings: Settings
) -> Iterator[tuple[int, Reading, Numbers]]:
    """Each range that could be real, with its time and the last place of its anchor."""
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
    """Spread over the start of a log. For a target that stays put, any ranges make a round."""
    placed = with_places(itertools.islice(events, _MOST_EVENTS), settings)
    rows = [(time, reading.anchor, at, reading.range) for time, reading, at in placed]
    rounds = []
    for turn in range(_ROUNDS * bool(rows)):
        end = (turn + 1) * (len(rows) - 1) // _ROUNDS
        recent = rows[max(end - 100, 0) : end + 1]
        chosen = list({row[1]: row for row in recent if rows[end][0] - row[0] <= _ROUND}.values())
        if len(chosen) < 3 and settings.max_speed == 0:
            chosen = rows[turn :: max(len(rows) // _MOST_RANGES, 1)] or chosen
        _, names, positions, ranges = zip(*chosen[:_MOST_RANGES], strict=True)
        rounds.append(Round(rows[end][0], list(names), np.array(positions), np.array(ranges)))
    return rounds


def spread(rounds: list[Round]) -> float:
    """The usual diagonal of the box around a round's anchors."""
    return median(float(np.linalg.norm(np.ptp(each.places, axis=0))) for each in rounds)


def misfit(rounds: Iterable[Round], settings: Settings) -> float:
    """The usual size of the worst error in a round, at the point that suits that round best."""
    return median(_worst_error(each.places, each.corrected(settings), settings) for each in rounds)


def allowance(rounds: list[Round], settings: Settings) -> float:
    """The misfit that the stated bounds explain; or without them, that any sensor might show."""
    limits = [settings.error_limits(name) for each in rounds for name in each.names]
    stated = [max(map(abs, each)) for each in limits if each]
    return max(stated, default=0.3) + settings.anchor_position_error + longest_arm(settings)


def longest_arm(settings: Settings) -> float:
    """How far a tag may be from the robot's origin."""
    return max((math.hypot(*tag.position) for tag in settings.tags.values()), default=0.0)


def _worst_error(places: Array, ranges: Array, settings: Settings) -> float:
    """Return the largest residual at the point within `workspace.z` that fits the ranges best."""
    if len(ranges) < 2:
        return 0.0
    is_flat = settings.dimension == 2 and not places[:, 2].any()
    low, high = settings.workspace.z or ((0.0, 0.0) if is_flat else (-math.inf, math.inf))
    if high - low <= 1:
        low = high = (low + high) / 2
    batch = Batches(places[None], np.zeros_like(places)[None], ranges[None])
    _, residuals = place(batch, (low, high), is_robust=False)
    return float(np.abs(residuals).max())
