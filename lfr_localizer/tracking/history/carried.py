"""The recent ranges that odometry carries along, spread evenly over `odometry.max_age`."""

from collections import deque

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.robot import Odometry
from lfr_localizer.tracking.entry import Channel, Entry


class Turnstile:
    """Lets each channel in just often enough for them all to fill the window."""

    def __init__(self, rule: Odometry) -> None:
        self._pause = 0.9 * rule.max_age * SECOND / max(rule.window, 1)
        self._last: dict[Channel, int] = {}

    def admits(self, channel: Channel, time: int) -> bool:
        if channel in self._last and time - self._last[channel] < self._pause * len(self._last):
            return False
        self._last[channel] = time
        return True


class Carried:
    def __init__(self, rule: Odometry) -> None:
        self._rule, self._turnstile = rule, Turnstile(rule)
        self.entries: deque[Entry] = deque(maxlen=rule.window)

    def add(self, entry: Entry, raw: Entry) -> None:
        """Age counts from the newest range, so that the window outlasts a silence."""
        if self._turnstile.admits(entry.channel, entry.when.time):
            noise = self._rule.noise
            self.entries.append(raw._replace(low=noise[0], high=noise[1]) if noise else entry)
        since = entry.when.time - self._rule.max_age * SECOND
        while self.entries and self.entries[0].when.time < since:
            self.entries.popleft()
