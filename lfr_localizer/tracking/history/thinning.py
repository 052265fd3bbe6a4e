"""Spread the ranges that odometry carries evenly over `odometry.max_age`."""

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.robot import OdometrySettings
from lfr_localizer.tracking.measurement import Link

_HEADROOM = 0.9
"""Ranges come at times of their own, so each may be admitted a little before it is due."""


class Thinning:
    """Admits a range of each link just often enough to fill `odometry.window`.

    It is shared among the links that have a range in it, so one that falls silent frees its share.
    """

    def __init__(self) -> None:
        self._last_admitted: dict[Link, int] = {}

    def admits(self, link: Link, time: int, rule: OdometrySettings) -> bool:
        last = self._last_admitted.get(link)
        between_ranges = _HEADROOM * rule.max_age * SECOND / max(rule.window, 1)
        if last is not None and time - last < between_ranges * len(self._last_admitted):
            return False
        earliest = time - rule.max_age * SECOND
        recent = {each: at for each, at in self._last_admitted.items() if at >= earliest}
        self._last_admitted = recent | {link: time}
        return True
