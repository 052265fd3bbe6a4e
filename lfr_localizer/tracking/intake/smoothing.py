"""Smooth each anchor's ranges. Only its last few count, so a spike leaves with them."""

from collections import deque
from typing import NamedTuple

from lfr_localizer.core import _kernel
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings, Smoothing
from lfr_localizer.tracking.entry import Channel, Entry

_AGREEMENT = 3.0
"""A range agrees with the line if it is within so many times `scatter` of it."""


class Smoothed(NamedTuple):
    range: float
    lag: float
    """Seconds from the time at which it holds to that of the last range."""


class Smoother:
    """Fits a robust line, no steeper than `speed`, and reads it at the last range that agrees.

    So the line is never extended past its evidence. A spike, or a turn too sharp to follow, leaves
    an older value that ages as any other does.
    """

    def __init__(self, rule: Smoothing, speed: float) -> None:
        self._rule, self._speed = rule, speed
        self._times: deque[int] = deque(maxlen=rule.size)
        self._ranges: deque[float] = deque(maxlen=rule.size)

    def add(self, time: int, measured: float) -> Smoothed | None:
        """None until there are enough and most of them agree, and for a range out of order."""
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
        level, slope = _kernel.robust_line(seconds, list(self._ranges), self._speed, rule.scatter)
        agreeing = [
            t
            for t, value in zip(seconds, self._ranges, strict=True)
            if abs(level + slope * t - value) <= _AGREEMENT * rule.scatter
        ]
        if 2 * len(agreeing) <= rule.size:
            return None
        return Smoothed(level + slope * agreeing[-1], -agreeing[-1])


class Smoothers:
    """One for each channel."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._each = settings, dict[Channel, Smoother]()

    def smooth(self, entry: Entry) -> Entry:
        if (rule := self._settings.smoothing).size == 1:
            return entry
        speed, error = self._settings.range_rate(entry.anchor, entry.tag), rule.raw_error or 0.0
        if entry.channel not in self._each:
            self._each[entry.channel] = Smoother(rule, speed)
        if found := self._each[entry.channel].add(entry.when.time, entry.measured):
            low, high = entry.low - speed * found.lag, entry.high + speed * found.lag
            return entry._replace(measured=found.range, low=low, high=high)
        return entry._replace(low=min(entry.low, -error), high=max(entry.high, error), raw=True)
