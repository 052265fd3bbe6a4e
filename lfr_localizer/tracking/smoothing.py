"""Smooth one anchor's ranges. Only its last few count, so a spike leaves with them."""

from collections import deque

from lfr_localizer.core import _kernel
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Smoothing


class Smoother:
    """Fits a robust line, no steeper than `speed`, and reads it at the last range's time."""

    def __init__(self, rule: Smoothing, speed: float) -> None:
        self._rule, self._speed = rule, speed
        self._times: deque[int] = deque(maxlen=rule.size)
        self._ranges: deque[float] = deque(maxlen=rule.size)

    def add(self, time: int, measured: float) -> float | None:
        """The smoothed range. None until there are enough, and for one that is out of order."""
        rule, times = self._rule, self._times
        if times and abs(time - times[-1]) > rule.max_gap * SECOND:
            times.clear()
            self._ranges.clear()
        if times and time < times[-1]:
            return None
        times.append(time)
        self._ranges.append(measured)
        if len(times) < rule.size:
            return None
        seconds = [(each - time) / SECOND for each in times]
        return _kernel.robust_line(seconds, list(self._ranges), self._speed, rule.scatter)[0]
