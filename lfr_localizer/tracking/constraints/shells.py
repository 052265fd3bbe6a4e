"""From ranges of different times, places and heights to shells around the target's present pose.

Every widening here is the triangle inequality: if either end of a range moves by at most e, its
length changes by at most e.
"""

from typing import NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, lengths
from lfr_localizer.core.shells import EMPTY, Shells
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.motion.located import LocatedRanges

_NEGLIGIBLE_LEVER = 0.01
"""As a share of the thinnest shell. Shorter levers are not worth a search over the heading."""


class SlantRanges(NamedTuple):
    """near <= scale |antenna - anchor| <= far, along the slant between the two. Arrays are (M,).

    The antenna is within `travel` of x + R(heading) lever. In 2D that is horizontally, and the
    anchor is above or below it by `least_rise` to `most_rise`. In 3D those are 0.
    """

    anchors: Array
    """(M, d)"""
    levers: Array | None
    """(M, 2)"""
    near: Array
    far: Array
    keep_out: Array
    travel: Array
    least_rise: Array
    most_rise: Array


def slant_ranges(ranges: LocatedRanges, settings: Settings) -> SlantRanges:
    """Put each anchor at its stated position, and widen its range by how far off that may be."""
    least_scale, most_scale = settings.scale_limits
    near, keep_out = ranges.near, np.zeros(len(ranges))
    if settings.coherent:
        keep_out = _keep_out(ranges, settings)
        near = np.maximum(near, least_scale * keep_out)
    anchor_slack = most_scale * ranges.anchor_errors
    near, far = near - anchor_slack, ranges.far + anchor_slack

    travel, levers = ranges.total_travel, None
    if ranges.heading_error is not None:
        lever_lengths = lengths(ranges.levers[:, :2])
        if lever_lengths.max() > _NEGLIGIBLE_LEVER * np.abs(far - near).min():
            levers = ranges.levers[:, :2]
        else:  # whatever the heading, the antenna is within a lever's length of x
            travel = travel + lever_lengths

    anchors = ranges.lowered_anchors
    least_rise, most_rise = _rises(anchors[:, 2], settings)
    return SlantRanges(
        anchors[:, : settings.dimension], levers, near, far, keep_out, travel, least_rise, most_rise
    )


def shells_of(slant: SlantRanges, ranges: LocatedRanges, settings: Settings) -> Shells:
    """For ranges whose scale is 1: projected into the plane, and widened by the travel."""
    near, far = slant.near, slant.far
    if settings.dimension == 2:
        near, far = in_plane(near, far, slant.least_rise, slant.most_rise)
    near = np.maximum(near - slant.travel, 0.0)
    far = np.where(far < 0, EMPTY, far + slant.travel)
    max_spikes = settings.odometry.max_spikes
    has_spikes = max_spikes > 0 and ranges.is_carried.any()
    return Shells(
        anchors=slant.anchors,
        near=near,
        far=far,
        keep_out=np.minimum(near, slant.keep_out),
        max_outliers=settings.max_outliers,
        groups=_shared_groups(ranges) if settings.max_outliers else None,
        levers=slant.levers,
        max_spikes=max_spikes if has_spikes else 0,
        may_be_spike=ranges.is_carried,
    )


def in_plane(near: Array, far: Array, least_rise: Array, most_rise: Array) -> tuple[Array, Array]:
    """Limits on the horizontal distance, by Pythagoras.

    It is least for the shortest slant with the most rise, and greatest for the longest slant with
    the least. A range that cannot even span the rise has an empty shell.
    """
    flat_near = np.sqrt(np.maximum(near - most_rise, 0.0) * (np.abs(near) + most_rise))
    flat_far = np.sqrt(np.abs((far - least_rise) * (far + least_rise)))
    return flat_near, np.where(far < least_rise, EMPTY, flat_far)


def _rises(heights: Array, settings: Settings) -> tuple[Array, Array]:
    """The least and the most that a target in the plane can be above or below each height."""
    if settings.dimension == 3:
        return np.zeros(len(heights)), np.zeros(len(heights))
    low, high = settings.target_heights
    under_lowest, over_highest = low - heights, heights - high
    least = np.maximum(np.maximum(under_lowest, over_highest), 0.0)
    return least, -np.minimum(under_lowest, over_highest)


def _keep_out(ranges: LocatedRanges, settings: Settings) -> Array:
    """The paper's set X2: the antenna is so far from each anchor that no range can be negative."""
    radii = np.zeros(len(ranges))
    for row, each in enumerate(ranges.measurements):
        limits = settings.error_limits(each.anchor, each.tag)
        if limits and not each.is_from_old_settings:
            radii[row] = max(-limits[0], 0.0)
    return radii


def _shared_groups(ranges: LocatedRanges) -> Indices | None:
    """None if each range is an outlier by itself, which is quicker to count."""
    groups = ranges.outlier_groups()
    return None if groups.max() + 1 == len(groups) else groups
