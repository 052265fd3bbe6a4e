"""Tell a slow sensor, such as one that pings every few minutes, from one that has stopped."""

from collections import deque

_GAPS_KEPT = 32
_MARGIN = 2.5


class Cadence:
    """Learns from the gaps between the last few ranges. Times are nanoseconds."""

    def __init__(self) -> None:
        self._gaps: deque[int] = deque(maxlen=_GAPS_KEPT)
        self._heard: int | None = None

    def hear(self, now: int) -> None:
        if self._heard is not None and now > self._heard:
            self._gaps.append(now - self._heard)
        self._heard = now

    @property
    def patience(self) -> float:
        """The longest pause that would be no surprise."""
        return _MARGIN * max(self._gaps, default=0)

    def is_overdue(self, now: int) -> bool:
        return self._heard is None or now - self._heard > self.patience
