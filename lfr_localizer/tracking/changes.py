"""What a change of settings does to the ranges that are already held."""

from dataclasses import replace

from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.window import Entry


def voids_all(old: Settings, new: Settings) -> bool:
    """Whether the held ranges may be of another tag, unit or height, or under another ellipsoid."""
    (low, high), (new_low, new_high) = (each.workspace.z or (0.0, 0.0) for each in (old, new))
    return (
        replace(old.input, max_latency=0) != replace(new.input, max_latency=0)
        or old.range_scale != new.range_scale
        or (new.dimension == 2 and (new_low > low or new_high < high))
        or (bool(old.noise.shape or new.noise.shape) and old.noise != new.noise)
    )


def carry_over(entry: Entry, old: Settings, new: Settings, now: int) -> bool:
    """Give a range the wider of each old and new bound. False if it must be dropped instead."""
    name, limits = entry.anchor, new.error_limits(entry.anchor)
    before, after = (
        (each.position, each.range_offset, each.range_topic)
        for each in (old.anchor(name), new.anchor(name))
    )
    if limits is None or before != after:
        return False
    entry.near = min(entry.near, entry.measured - limits[1])
    entry.far = max(entry.far, entry.measured - limits[0])
    entry.drift += max(old.max_speed - new.max_speed, 0.0) * entry.when.seconds_from(now)
    more = max(new.position_error(name) - old.position_error(name), 0.0)
    more += max(new.anchor_speed(name) - old.anchor_speed(name), 0.0) * entry.place.seconds
    entry.place, entry.pinned = entry.place._replace(error=entry.place.error + more), True
    return True
