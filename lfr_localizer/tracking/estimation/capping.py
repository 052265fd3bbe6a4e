"""The capped bounds of an update: on the latest ranges, and on those that odometry carries."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.capped import SLACK, CappedBound
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.entry import Channel, Entry
from lfr_localizer.tracking.motion.protocol import Snapshot

_CLEARLY = 2.0
"""A link looks blocked if its error is past its `noise.max`, or so many times past the cap."""


def capped_bounds(
    ranges: Snapshot, entries: list[Entry], firm: int, settings: Settings, by_anchor: bool
) -> tuple[CappedBound, ...]:
    """The one that says more comes first."""
    rule, share, bounds = settings.odometry, settings.range_scale_error, []
    low, high = settings.workspace.z or (0.0, 0.0)
    anchors, rise = ranges.anchors - ranges.arms * [0, 0, 1], np.zeros(len(entries))
    if settings.dimension == 2:
        anchors, rise = anchors - [0, 0, (low + high) / 2], rise + (high - low) / 2
    # Whatever has widened a shell beyond its stated bound is slack, and is added below.
    slack = (1 + share) * (ranges.anchor_errors + ranges.travel + ranges.drift)
    table = np.column_stack([anchors, ranges.arms[:, :2], ranges.measured, slack, rise])

    def add(blocks: list[list[int]], limits: Sequence[tuple[float, ...]], cap: float) -> None:
        labels: dict[object, int] = {}
        keys = (entries[block[0]].anchor if by_anchor else block[0] for block in blocks)
        groups = [labels.setdefault(key, len(labels)) for key in keys]
        terms = np.column_stack([groups, limits])
        rows = table[own := np.ravel(blocks)]
        lows, highs = terms[:, 1:].repeat(len(blocks[0]), axis=0).T
        measured, near, far = ranges.measured[own], ranges.near[own], ranges.far[own]
        rows[:, SLACK] += np.maximum(np.maximum(far - measured + lows, measured - highs - near), 0)
        bounds.append(CappedBound(rows, terms, cap))

    if rule.cap and (blocks := _blocks(entries, firm, rule.block)):
        add(blocks, [rule.noise] * len(blocks), rule.cap)
    if settings.noise.cap and (latest := [[i] for i in range(firm) if not entries[i].raw]):
        stated = [settings.error_limits(entries[i].anchor) or () for (i,) in latest]
        add(latest, stated, settings.noise.cap)
    return tuple(bounds)


def blocked_links(
    ranges: Snapshot, entries: list[Entry], point: Array, yaw: float, settings: Settings
) -> tuple[Channel, ...]:
    """Of the first ranges, those that read far too long for a guess at the pose."""
    count = len(entries)
    arms = ranges.arms[:count] @ [
        [np.cos(yaw), np.sin(yaw), 0],
        [-np.sin(yaw), np.cos(yaw), 0],
        [0, 0, 1],
    ]
    links = np.append(point, sum(settings.workspace.z) / 2)[:3] + arms - ranges.anchors[:count]
    errors = (ranges.measured - ranges.travel)[:count] - lengths(links)
    share = min(_CLEARLY * (settings.noise.cap or 1.0), 1.0)
    long = errors > share * (ranges.measured - ranges.near)[:count]
    return tuple(sorted({entries[row].channel for row in np.flatnonzero(long)}))


def _blocks(entries: list[Entry], firm: int, size: int) -> list[list[int]]:
    """Each link's carried rows, counted off from its newest. Any left over go unused."""
    rows: dict[Channel, list[int]] = defaultdict(list)
    for row in reversed(range(firm, len(entries))):
        rows[entries[row].channel].append(row)
    ends = range(size, max(map(len, rows.values()), default=0) + 1, size)
    return [own[end - size : end] for end in ends for own in rows.values() if end <= len(own)]
