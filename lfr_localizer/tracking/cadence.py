"""The one detector of silence, for a target and for each anchor. Times are nanoseconds."""

from collections import deque

from lfr_localizer.decoding.readings import SECOND

_GAPS_KEPT = 32
_SMOOTHING = 0.1
_LONGEST_COUNTED = 20
"""A gap of more periods than this is a pause, and says little of the rate."""
_MISSED_TURNS = 2.5
"""A source has stopped once it is silent for so many times the gap that was expected."""


class Cadence:
    """When a source of ranges was last heard, and how often it usually is."""

    def __init__(self) -> None:
        self.last_heard: int | None = None
        self.period: float | None = None
        """The mean seconds between its ranges, lately."""
        self._gaps: deque[float] = deque(maxlen=_GAPS_KEPT)

    def hear(self, now: int) -> None:
        if self.last_heard is not None and now > self.last_heard:
            gap = (now - self.last_heard) / SECOND
            period = self.period or gap
            self.period = period + _SMOOTHING * (min(gap, _LONGEST_COUNTED * period) - period)
            self._gaps.append(gap)
        self.last_heard = now

    def is_silent(self, now: int, seconds: float) -> bool:
        """Whether nothing has been heard within so many seconds of `now`."""
        return self.last_heard is None or abs(now - self.last_heard) > seconds * SECOND

    @property
    def usual_pause(self) -> float | None:
        """The seconds after which a steady source has missed a couple of its turns."""
        return None if self.period is None else _MISSED_TURNS * self.period

    @property
    def longest_pause(self) -> float:
        """The same for a source that works in bursts, such as a sonar that pings now and then."""
        return _MISSED_TURNS * max(self._gaps, default=0.0)
