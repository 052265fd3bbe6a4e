"""The ranges that the likelihood bound weighs besides the latest of each link."""

from dataclasses import replace

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.measurement import Link, Measurement

RANGES_PER_LINK = 5
"""With the latest. They outvote two spikes. More add little, as a link's errors change slowly."""
_USEFUL_TRAVEL = 2.0
"""A range says little of the present once the target may have moved by so many sigmas."""
_LEAST_SECONDS, _MOST_SECONDS = 0.5, 10.0
"""However fast the target is, a range may stay for the first; however slow, for the second."""


def useful_seconds(settings: Settings, *, has_odometry: bool) -> float:
    """The time over which a link's ranges are spread."""
    if has_odometry:
        return settings.odometry.max_age
    metres = _USEFUL_TRAVEL * (settings.likelihood.sigma or 0.0)
    return min(metres / max(settings.max_speed, 1e-9), _MOST_SECONDS)


class EarlierRanges:
    """A link keeps its first range in each slot of time, and others if it has room.

    The slots are fixed, so what is kept does not depend on when the tracker started or solved.
    """

    def __init__(self) -> None:
        self._by_link: dict[Link, list[Measurement]] = {}

    def add(self, replaced: Measurement, seconds: float, now: int) -> None:
        """Take a range that has stopped being its link's latest. They are spread over `seconds`."""
        earlier = _recent(self._by_link.get(replaced.link, []), seconds, now)
        kept = self._by_link[replaced.link] = [*earlier, replace(replaced, is_carried=True)]
        if len(kept) == RANGES_PER_LINK:
            slot = max(round(seconds * SECOND / (RANGES_PER_LINK - 1)), 1)
            slots = [each.time // slot for each in kept]
            spare = (k for k in range(1, len(kept)) if slots[k] == slots[k - 1])
            del kept[next(spare, 0)]

    def within(self, seconds: float, now: int) -> list[Measurement]:
        """Drop those that are more than so many seconds before `now`, and return the rest."""
        self._by_link = {
            link: recent
            for link, kept in sorted(self._by_link.items())
            if (recent := _recent(kept, seconds, now))
        }
        return [each for kept in self._by_link.values() for each in kept]


def _recent(ranges: list[Measurement], seconds: float, now: int) -> list[Measurement]:
    earliest = now - round(max(seconds, _LEAST_SECONDS) * SECOND)
    return [each for each in ranges if each.time >= earliest]
