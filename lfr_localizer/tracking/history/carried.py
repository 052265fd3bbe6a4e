"""The recent ranges that odometry carries along, spread evenly over `odometry.max_age`."""

from collections import deque

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.robot import Odometry
from lfr_localizer.tracking.entry import Channel, Entry
from lfr_localizer.tracking.motion.protocol import AGE, COLUMNS, row_of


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
    def __init__(self, settings: Settings) -> None:
        self._settings, rule = settings, settings.odometry
        self._turnstile, self._epoch = Turnstile(rule), 0
        self.entries: deque[Entry] = deque(maxlen=rule.window)
        self._rows: deque[Array] = deque(maxlen=rule.window)

    def add(self, entry: Entry, raw: Entry) -> None:
        """Age counts from the newest range, so that the window outlasts a silence."""
        rule, time = self._settings.odometry, entry.when.time
        if self._turnstile.admits(entry.channel, time):
            kept = raw._replace(low=rule.noise[0], high=rule.noise[1]) if rule.noise else entry
            self._epoch = self._epoch if self.entries else time
            self.entries.append(kept)
            self._rows.append(np.array(row_of(kept, self._epoch, self._settings)))
        while self.entries and self.entries[0].when.time < time - rule.max_age * SECOND:
            self.entries.popleft()
            self._rows.popleft()

    def table(self, time: int) -> Array:
        """That of a `Snapshot` of the entries."""
        table = np.array(self._rows).reshape(-1, COLUMNS)
        table[:, AGE] += (time - self._epoch) / SECOND
        return table
