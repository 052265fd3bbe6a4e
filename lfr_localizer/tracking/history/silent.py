"""When the last range of a link that has fallen silent is dropped."""

from collections.abc import Collection

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.measurement import Measurement


def faded(
    latest: Collection[Measurement], settings: Settings, *, has_odometry: bool
) -> set[object]:
    """The identities of those that only cost time, since enough anchors were heard later.

    A range has faded once the target may have moved by as much as it measured, so that its shell
    is a ball. Without this, a tag that crosses a large site would keep one from every anchor.
    """
    enough = settings.dimension + 2 + settings.max_outliers
    if len(latest) <= enough:
        return set()
    newest_first = sorted(latest, key=lambda each: -each.time)
    last_heard = list(dict.fromkeys(each.anchor for each in newest_first))[:enough]
    least_age = settings.odometry.max_age if has_odometry else 0.0

    def has_faded(each: Measurement) -> bool:
        age = (newest_first[0].time - each.time) / SECOND
        return age > least_age and settings.max_speed * age > each.measured

    return {each.identity for each in latest if each.anchor not in last_heard and has_faded(each)}


def stale_smoothed(latest: Collection[Measurement], settings: Settings) -> set[object]:
    """Smoothing promises that a fault leaves with the run, even if its anchor falls silent."""
    rule = settings.smoothing
    if rule.size == 1 or not latest:
        return set()
    earliest = max(each.time for each in latest) - rule.size * rule.max_gap * SECOND
    stale = {
        each.identity
        for each in latest
        if each.time < earliest and not settings.anchor_speed(each.anchor)
    }
    other_anchors = {each.anchor for each in latest if each.identity not in stale}
    return stale if len(other_anchors) > settings.dimension + settings.max_outliers else set()
