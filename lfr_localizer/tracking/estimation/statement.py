"""Turn ranges from different times, places and heights into one problem about the present."""

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, lengths
from lfr_localizer.core.capped import LEVER, CappedBound
from lfr_localizer.core.problem import JointBound, Problem, Scaled, Spikes
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.entry import Entry
from lfr_localizer.tracking.estimation.capping import capped_bounds
from lfr_localizer.tracking.motion.protocol import Snapshot

_TINY_ARM = 0.01
"""As a share of the thinnest shell."""


def state_problem(
    ranges: Snapshot, entries: list[Entry], firm: int, settings: Settings, by_anchor: bool
) -> Problem | None:
    """The positions that the target can have now. None if it could be anywhere.

    The entries are those that `noise` bounds, then raw ones up to `firm`, then those that odometry
    carries. With `by_anchor`, all the ranges of one anchor count as one outlier.
    """
    groups = _groups(entries, by_anchor) if settings.max_outliers else None
    if (firm if groups is None else len(set(groups[:firm]))) <= settings.max_outliers:
        return None
    capped: tuple[CappedBound, ...] = ()
    near = ranges.near
    if settings.noise.cap or settings.odometry.cap:
        capped = capped_bounds(ranges, entries, firm, settings, by_anchor)
    if settings.odometry.cap:  # the carried ranges have no shells of their own
        ranges, entries, near = ranges.first(firm), entries[:firm], near[:firm]
        groups = None if groups is None else groups[:firm]
    if settings.noise.cap:  # any one of them may be as long as it likes
        under_noise = len(entries) if not settings.odometry.noise else firm
        near = near * [e.raw or row >= under_noise for row, e in enumerate(entries)]
    share, keep_out = settings.range_scale_error, np.zeros(len(entries))
    if settings.coherent:
        limits = (settings.error_limits(e.anchor, e.tag) or (0, 0) for e in entries)
        keep_out = np.array([max(-low, 0.0) for low, _ in limits]) * [not e.pinned for e in entries]
        near = np.maximum(near, keep_out)
    error, travel = (1 + share) * ranges.anchor_errors, ranges.travel + ranges.drift
    near, far, arms = near - error, ranges.far + error, None
    if ranges.unseen_turn is not None:
        reach, arms = lengths(ranges.arms[:, :2]), ranges.arms[:, :2]
        is_tiny = reach.max() <= _TINY_ARM * np.abs(far - near).min()
        if is_tiny and not any(each.rows[:, LEVER].any() for each in capped):
            travel, arms = travel + reach, None
    anchors, is_flat = ranges.anchors - ranges.arms * [0, 0, 1], settings.dimension == 2
    rises = _rises(anchors[:, 2], settings) if is_flat else np.zeros((2, len(entries)))

    joint = scaled = None
    if share:
        rows = np.column_stack([near - (1 + share) * travel, far + (1 + share) * travel, *rises])
        scaled = Scaled(1 - share, 1 + share, rows)
        near, far = near / (1 + share), far / (1 - share)
    elif settings.noise.shape and (count := sum(not e.raw for e in entries[:firm])):
        columns = (each[..., :count] for each in (ranges.measured, far, travel, rises))
        joint = _joint(entries[:count], settings, *columns)
    if is_flat:
        near, far = _in_plane(near, far, rises)
    near, far = np.maximum(near - travel, 0.0), np.where(far < 0, -1.0, far + travel)
    most = settings.odometry.max_spikes
    spikes = Spikes(most, firm) if most and len(entries) > firm else None
    if settings.noise.cap and len(entries) == firm and not (settings.max_outliers or scaled):
        kept = _bounding(entries, near, far)
        anchors, near, far, keep_out = (each[kept] for each in (anchors, near, far, keep_out))
        arms = None if arms is None else arms[kept]
    shells = anchors[:, : settings.dimension], near, far, np.minimum(near, keep_out)
    return Problem(
        *shells,
        *settings.corners,
        joint,
        settings.max_outliers,
        groups,
        arms,
        scaled,
        spikes,
        capped,
    )


def _bounding(entries: list[Entry], near: Array, far: Array) -> list[int]:
    """The shells that say more than a capped bound, and each anchor's least to close the set."""
    least = {entries[row].anchor: row for row in np.argsort(-far).tolist()}
    return sorted({*least.values(), *np.flatnonzero(near).tolist()})


def _groups(entries: list[Entry], by_anchor: bool) -> Indices | None:
    """Label the entries that are one outlier together. None if each is alone."""
    labels: dict[object, int] = {}
    groups = [labels.setdefault(e.anchor if by_anchor else e.source, len(labels)) for e in entries]
    return None if len(labels) == len(entries) else np.array(groups)


def _rises(heights: Array, settings: Settings) -> Array:
    """The least and the most that the target's height can differ from each, (2, M)."""
    low, high = settings.workspace.z or (0.0, 0.0)
    below, above = low - heights, heights - high
    return np.array([np.maximum(np.maximum(below, above), 0.0), -np.minimum(below, above)])


def _in_plane(near: Array, far: Array, rises: Array) -> tuple[Array, Array]:
    """Bounds on the horizontal distance. `far` is negative where the range cannot reach."""
    least, most = rises
    near = np.sqrt(np.maximum(near - most, 0.0) * (np.abs(near) + most))
    return near, np.where(far < least, -1.0, np.sqrt(np.abs((far - least) * (far + least))))


def _joint(
    entries: list[Entry], settings: Settings, ranges: Array, far: Array, travel: Array, rises: Array
) -> JointBound:
    """An ellipsoid around the stated one plus the box of all that has changed each distance.

    For weights a that sum to 1, Sigma / a_0 + diag(slack^2 / a_m) holds that Minkowski sum.
    """
    rows = np.array([settings.noise.row(entry.anchor, entry.tag) for entry in entries])
    shape = settings.noise.matrix[rows[:, None], rows]
    sigma = np.sqrt(shape.diagonal())
    slack = travel + np.abs(far - ranges - sigma)
    if settings.dimension == 2:
        # A slant distance exceeds the horizontal one by most when short and least when long.
        near = np.maximum(ranges - sigma - slack + travel, rises[1])
        flat_near, flat_far = _in_plane(near, far, rises)
        most, least = near - flat_near, far - np.maximum(flat_far, 0.0)
        ranges, slack = ranges - (most + least) / 2, slack + np.abs(most - least) / 2
    weights = np.clip(slack / sigma, 1e-9, 1.0) / np.sqrt(len(rows))  # 1: spare the others
    return JointBound(ranges, (1 + weights.sum()) * (shape + np.diag(slack**2 / weights)))
