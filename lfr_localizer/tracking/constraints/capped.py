"""`noise.cap` and `odometry.cap`: joint bounds in which a long error costs at most a cap."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.core.constraints.capped import CappedBound
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.constraints.kind import Stated
from lfr_localizer.tracking.measurement import Link
from lfr_localizer.tracking.motion.located import LocatedRanges


def on_carried_ranges(ranges: LocatedRanges, settings: Settings) -> Stated:
    """`odometry.cap` bounds the medians of blocks of them, and says nothing of any one alone."""
    rule = settings.odometry
    if not (rule.cap and ranges.is_carried.any()):
        return Stated(None, ranges)
    bound = None
    if blocks := _blocks(ranges, rule.block):
        ends = np.tile(rule.noise, (len(blocks), 1))
        bound = _capped_bound(ranges, np.array(blocks), ends, rule.cap, settings)
    return Stated(bound, ranges.subset(np.flatnonzero(~ranges.is_carried)))


def on_latest_ranges(ranges: LocatedRanges, settings: Settings) -> Stated:
    """`noise.cap` bounds the latest range of each link, unless that has a bound of its own."""
    if not settings.noise.cap:
        return Stated(None, ranges)
    bound = None
    rows = np.flatnonzero(ranges.is_jointly_bounded)
    if len(rows):
        anchors = [ranges.measurements[row].anchor for row in rows.tolist()]
        ends = np.array([settings.error_limits(anchor) for anchor in anchors])
        bound = _capped_bound(ranges, rows[:, None], ends, settings.noise.cap, settings)

    # Any one range under the cap may be as long as it likes, so its shell becomes a ball. The
    # far side stays, since an error under `low` would cost more than 1 by itself.
    rest = replace(ranges, near=np.where(ranges.has_own_bound, ranges.near, 0.0))
    # Outliers and scales are worked out from all the shells, and `coherent` gives each a near side.
    needs_every_row = settings.max_outliers or settings.range_scale_error or settings.coherent
    if not (needs_every_row or ranges.is_carried.any()):
        rest = _without_spare_balls(rest)
    return Stated(bound, rest)


def _capped_bound(
    ranges: LocatedRanges, blocks: Indices, ends: Array, cap: float, settings: Settings
) -> CappedBound:
    """`blocks` has the rows of each of K terms, (K, B), and `ends` its low and high, (K, 2)."""
    rows, block_size = blocks.ravel(), blocks.shape[1]

    # A range changes by at most the scale times how far its two ends have moved. And whatever has
    # widened its shell beyond the stated ends, such as a lag in smoothing, is slack too.
    _, most_scale = settings.scale_limits
    moved = (ranges.anchor_errors + ranges.total_travel)[rows]
    measured, (low, high) = ranges.measured[rows], ends.repeat(block_size, axis=0).T
    beyond_far = ranges.far[rows] - (measured - low)
    beyond_near = (measured - high) - ranges.near[rows]
    widening = np.maximum(np.maximum(beyond_far, beyond_near), 0.0)

    groups = np.arange(len(blocks))
    if settings.max_outliers:
        groups = ranges.subset(blocks[:, 0]).outlier_groups()
    return CappedBound(
        anchors=ranges.anchors_from_mid_height(settings)[rows],
        levers=ranges.levers[rows, :2],
        measured=measured,
        slack=most_scale * moved + widening,
        height_errors=np.full(len(rows), settings.height_error),
        low=ends[:, 0],
        high=ends[:, 1],
        groups=groups,
        cap=cap,
        max_outliers=settings.max_outliers,
        dimension=settings.dimension,
    )


def _blocks(ranges: LocatedRanges, size: int) -> list[list[int]]:
    """Each link's carried rows in blocks, counted off from its newest. Any left over go unused.

    The newest blocks of all the links come first, because they rule out most.
    """
    rows_by_link: dict[Link, list[int]] = defaultdict(list)
    for row in reversed(np.flatnonzero(ranges.is_carried).tolist()):
        rows_by_link[ranges.measurements[row].link].append(row)
    longest = max(map(len, rows_by_link.values()))
    return [
        rows[end - size : end]
        for end in range(size, longest + 1, size)
        for rows in rows_by_link.values()
        if end <= len(rows)
    ]


def _without_spare_balls(ranges: LocatedRanges) -> LocatedRanges:
    """The capped bound implies the balls. Each anchor's smallest is kept, to close the set."""
    largest_first = np.argsort(-(ranges.far + ranges.total_travel)).tolist()
    smallest = {ranges.measurements[row].anchor: row for row in largest_first}
    if len(smallest) == len(ranges):
        return ranges
    return ranges.subset(np.union1d(list(smallest.values()), np.flatnonzero(ranges.has_own_bound)))
