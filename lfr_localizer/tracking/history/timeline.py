"""When ranges came, and so the time at which the next region holds."""

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.entry import Entry


class Timeline:
    def __init__(self) -> None:
        self.heard: int | None = None
        """When the last usable range arrived."""
        self.has_news = False
        self.earliest = -(2**63)
        """No region may be of a time before this."""

    def is_silent(self, now: int, settings: Settings) -> bool:
        return self.heard is None or abs(now - self.heard) > settings.timeout * SECOND

    def advance(self, entries: list[Entry], now: int, settings: Settings) -> int:
        """To the time of the newest range, unless that is far from the clock."""
        time = max((entry.when.time + entry.when.doubt for entry in entries), default=now)
        lag = time + round(settings.input.delay * SECOND) - now
        is_far = abs(lag) > round(settings.input.max_latency * SECOND)
        self.earliest = max(now if is_far or self.is_silent(now, settings) else time, self.earliest)
        return self.earliest
