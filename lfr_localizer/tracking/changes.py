"""What a change of settings does to what is already held. None of it may become more trusted."""

from collections import deque
from dataclasses import fields, replace

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.entry import Entry
from lfr_localizer.tracking.intake.timing import Span

_CARRIED_OVER = (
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
)
"""The parameters that `voids_all` and `carry_over` look into."""
_HARMLESS = (
    'method',
    'directions',
    'refine',
    'timeout',
    'marker_rate',
    'search_mask',
    'tf',
    'autostart',
)
"""Those that say nothing about a range. A change to one in neither list drops every range."""


def is_harmless(old: Settings, new: Settings) -> bool:
    return _changed(old, new) <= set(_HARMLESS)


def voids_all(old: Settings, new: Settings) -> bool:
    """Whether the held ranges may mean something else, or be wrong in ways no longer allowed."""
    (low, high), (new_low, new_high) = (each.workspace.z or (0.0, 0.0) for each in (old, new))
    return (
        not _changed(old, new) <= {*_HARMLESS, *_CARRIED_OVER}
        or replace(old.input, max_latency=0) != replace(new.input, max_latency=0)
        or new.input.max_latency > old.input.max_latency
        or new.max_outliers < old.max_outliers
        or replace(old.window, size=0) != replace(new.window, size=0)
        or (new.dimension == 2 and (new_low > low or new_high < high))
        or ((old.noise.is_joint or new.noise.is_joint) and old.noise != new.noise)
        or (bool(old.noise.cap) and old.anchors != new.anchors)
    )


def relocates(name: str, old: Settings, new: Settings) -> bool:
    """Whether an anchor's position now comes from elsewhere, or in another unit."""
    before, after = (
        (each.anchor(name).position, each.anchor(name).pose_topic, each.anchor(name).frame)
        for each in (old, new)
    )
    return before != after or old.poses != new.poses


def carry_over(entry: Entry, old: Settings, new: Settings, now: int) -> Entry | None:
    """Give a range the wider of each old and new bound. None if it must be dropped instead."""
    name, limits = entry.anchor, new.error_limits(entry.anchor)
    before, after = (
        (each.range_offset, each.range_topic) for each in (old.anchor(name), new.anchor(name))
    )
    if limits is None or before != after or relocates(name, old, new):
        return None
    drift = entry.drift + max(old.max_speed - new.max_speed, 0.0) * entry.when.seconds_from(now)
    more = max(new.position_error(name) - old.position_error(name), 0.0)
    more += max(new.anchor_speed(name) - old.anchor_speed(name), 0.0) * entry.place.seconds
    low, high = min(entry.low, limits[0]), max(entry.high, limits[1])
    place = entry.place._replace(error=entry.place.error + more)
    return entry._replace(low=low, high=high, drift=drift, place=place, pinned=True)


class Slowdowns:
    """A lower speed says nothing of the time before it, when ranges now arriving were measured."""

    def __init__(self) -> None:
        self._changes: deque[tuple[int, Settings, Settings]] = deque(maxlen=16)

    def note(self, old: Settings, new: Settings, now: int) -> bool:
        """Whether it is one."""
        if slower := new.max_speed < old.max_speed or new.max_turn_rate != old.max_turn_rate:
            self._changes.append((now, old, new))
        return slower

    def drift(self, anchor: str, tag: str, when: Span) -> float:
        """That of a range which was measured then."""
        return sum(
            max(
                old.range_rate(anchor, tag) - new.range_rate(anchor, tag),
                old.max_speed - new.max_speed,
                0.0,
            )
            * max(time - when.time + when.doubt, 0)
            / SECOND
            for time, old, new in self._changes
        )


def _changed(old: Settings, new: Settings) -> set[str]:
    return {f.name for f in fields(Settings) if getattr(old, f.name) != getattr(new, f.name)}
