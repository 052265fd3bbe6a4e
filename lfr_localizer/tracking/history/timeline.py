"""When ranges came, and so the time for which the next region is solved.

Every range is aged to that time, whichever it is, so the choice affects only a region's size.
"""

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.cadence import Cadence
from lfr_localizer.tracking.measurement import Measurement


class Timeline:
    def __init__(self) -> None:
        self.cadence = Cadence()
        self.has_news = False
        """Whether a range has come, or the settings have changed, since the last update."""
        self._time = -(2**63)

    def advance(self, window: list[Measurement], now: int, settings: Settings) -> int:
        """The time of the newest range; or `now`, if that is far off. It never goes back."""
        newest = max((each.when.time + each.when.uncertainty for each in window), default=now)
        stamp = newest + round(settings.input.delay * SECOND)
        is_far_from_clock = abs(stamp - now) > round(settings.input.max_latency * SECOND)
        is_silent = self.cadence.is_silent(now, settings.timeout)
        self.not_before(now if is_far_from_clock or is_silent else newest)
        return self._time

    def not_before(self, time: int) -> None:
        """Solve no region for a time before this."""
        self._time = max(self._time, time)
