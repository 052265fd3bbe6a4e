"""What a change of settings does to the ranges that are held. None may become more trusted."""

from collections import deque
from dataclasses import fields, replace
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.measurement import Measurement, TimeSpan

_CARRIED_OVER = {
    'noise',
    'max_speed',
    'max_outliers',
    'anchor_position_error',
    'anchor_max_speed',
    'workspace',
    'anchors',
    'coherent',
    'window',
    'input',
}
"""The parameters that `voids_all` and `carry_over` look into."""
_HARMLESS = {
    'method',
    'directions',
    'refine',
    'timeout',
    'marker_rate',
    'search_mask',
    'tf',
    'autostart',
}
"""Those that say nothing about a range. A change to one in neither list drops every range."""
_SLOWDOWNS_KEPT = 16


def is_harmless(old: Settings, new: Settings) -> bool:
    return _changed(old, new) <= _HARMLESS


def voids_all(old: Settings, new: Settings) -> bool:
    """Whether the held ranges may mean something else, or be wrong in ways no longer allowed."""
    is_understood = _changed(old, new) <= _HARMLESS | _CARRIED_OVER
    reads_otherwise = replace(old.input, max_latency=0) != replace(new.input, max_latency=0)
    may_have_been_later = new.input.max_latency > old.input.max_latency
    counts_outliers_otherwise = old.window.outlier != new.window.outlier
    allows_fewer_outliers = new.max_outliers < old.max_outliers

    old_low, old_high = old.target_heights
    new_low, new_high = new.target_heights
    allows_fewer_heights = new.dimension == 2 and (new_low > old_low or new_high < old_high)

    # No bound on one range says what it adds to another joint bound.
    is_joint = old.noise.is_joint or new.noise.is_joint
    ends_may_differ = bool(old.noise.cap) and old.anchors != new.anchors
    changes_joint_bound = is_joint and (old.noise != new.noise or ends_may_differ)
    return (
        not is_understood
        or reads_otherwise
        or may_have_been_later
        or counts_outliers_otherwise
        or allows_fewer_outliers
        or allows_fewer_heights
        or changes_joint_bound
    )


def relocates(name: str, old: Settings, new: Settings) -> bool:
    """Whether an anchor's position now comes from elsewhere, or in another unit."""
    before, after = old.anchor(name), new.anchor(name)
    return (
        before.position != after.position
        or before.fitted_position != after.fitted_position
        or before.pose_topic != after.pose_topic
        or before.frame != after.frame
        or old.poses != new.poses
    )


def carry_over(held: Measurement, old: Settings, new: Settings, now: int) -> Measurement | None:
    """Give a range the wider of each old and new bound. None if it must be dropped instead."""
    name, limits = held.anchor, new.error_limits(held.anchor)
    before, after = old.anchor(name), new.anchor(name)
    reads_otherwise = (
        before.range_offset != after.range_offset or before.range_topic != after.range_topic
    )
    if limits is None or reads_otherwise or relocates(name, old, new):
        return None

    # Until now the target may have kept the old speed, though updates will age it by the new one.
    lost_speed = max(old.max_speed - new.max_speed, 0.0)
    extra_travel = held.extra_travel + lost_speed * held.when.seconds_from(now)
    # The anchor's error was worked out from the old bounds, so it gains whatever they have.
    gained_error = max(new.position_error(name) - old.position_error(name), 0.0)
    gained_speed = max(new.anchor_speed(name) - old.anchor_speed(name), 0.0)
    anchor_error = held.place.error + gained_error + gained_speed * held.place.seconds
    return replace(
        held,
        low=min(held.low, limits[0]),
        high=max(held.high, limits[1]),
        extra_travel=extra_travel,
        place=held.place._replace(error=anchor_error),
        is_from_old_settings=True,
    )


class _Slowdown(NamedTuple):
    time: int
    old: Settings
    new: Settings


class Slowdowns:
    """A lower speed says nothing of the time before it, when ranges now arriving were measured."""

    def __init__(self) -> None:
        self._changes: deque[_Slowdown] = deque(maxlen=_SLOWDOWNS_KEPT)

    def note(self, old: Settings, new: Settings, now: int) -> bool:
        """Remember a change of settings if it may be a slowdown, and return whether it may."""
        may_be_slower = new.max_speed < old.max_speed or new.max_turn_rate != old.max_turn_rate
        if may_be_slower:
            self._changes.append(_Slowdown(now, old, new))
        return may_be_slower

    def extra_travel(self, anchor: str, tag: str, when: TimeSpan) -> float:
        """The metres that the old speeds add to a range which was measured then."""
        metres = 0.0
        for time, old, new in self._changes:
            lost_rate = old.range_rate(anchor, tag) - new.range_rate(anchor, tag)
            lost_speed = max(lost_rate, old.max_speed - new.max_speed, 0.0)
            seconds_before = max(time - when.time + when.uncertainty, 0) / SECOND
            metres += lost_speed * seconds_before
        return metres


def _changed(old: Settings, new: Settings) -> set[str]:
    return {f.name for f in fields(Settings) if getattr(old, f.name) != getattr(new, f.name)}
