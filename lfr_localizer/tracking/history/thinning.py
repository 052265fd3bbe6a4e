"""Spread the ranges that odometry carries evenly over `odometry.max_age`."""

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.robot import OdometrySettings
from lfr_localizer.tracking.measurement import Link

_HEADROOM = 0.9
"""Ranges come at times of their own, so each may be admitted a little before it is due."""


class Thinning:
    """Admits a range of each link just often enough for all the links to fill `odometry.window`."""

    def __init__(self) -> None:
        self._last_admitted: dict[Link, int] = {}

    def admits(self, link: Link, time: int, rule: OdometrySettings) -> bool:
        last = self._last_admitted.get(link)
        between_ranges = _HEADROOM * rule.max_age * SECOND / max(rule.window, 1)
        if last is not None and time - last < between_ranges * len(self._last_admitted):
            return False
        self._last_admitted[link] = time
        return True
