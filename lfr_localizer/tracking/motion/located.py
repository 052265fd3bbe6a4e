"""Ranges from different times, all put in terms of the target's pose at one time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, Mask
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.measurement import Measurement, table_of


@dataclass
class LocatedRanges:
    """N ranges, and where each was measured from. Each array has a row for each.

    Let the target be at x at `time`. Then for each range,

    - the antenna was within `travel` of x + R(heading) `levers`, and in 2D within it horizontally;
    - the anchor was within `anchor_errors` of `anchors`;
    - and the scale times the distance between the two was from `near` to `far`.

    The heading is the robot's yaw at the odometry's nearest message, or without odometry at `time`.
    Lengths are metres, and positions are in `frame_id`.

    `of` knows nothing of motion yet. Each `MotionModel` then fills in what it knows.
    """

    measurements: list[Measurement]
    time: int
    is_for_guess: bool
    """Whether the likeliest levers are wanted, even where they are not the surest."""
    outliers_by_anchor: bool
    """Whether all the ranges of one anchor count as one outlier."""

    anchors: Array
    """(N, 3)"""
    anchor_errors: Array
    measured: Array
    near: Array
    """The measured range less its greatest error and its rounding. `far` is likewise."""
    far: Array
    has_own_bound: Mask
    is_carried: Mask
    mounts: Array
    """Where the tag is on the robot, (N, 3)."""
    ages: Array
    """Seconds before `time`, to within `time_errors`. They are negative for a later range."""
    time_errors: Array

    levers: Array
    """From x to the antenna, in axes that point along the heading, to its left and up, (N, 3)."""
    travel: Array
    extra_travel: Array
    """More travel, from before a change of settings, which no model may take back."""
    turns: Array
    """The heading less the yaw at each range, in radians, to within `turn_errors`."""
    turn_errors: Array
    heading_error: float | None = None
    """Radians between the heading above and the yaw at `time`. None if no yaw is wanted."""
    follows_odometry: bool = False
    """Whether `levers` follow the robot's path."""

    @classmethod
    def of(
        cls,
        measurements: list[Measurement],
        time: int,
        is_for_guess: bool,
        outliers_by_anchor: bool,
    ) -> 'LocatedRanges':
        table, count = table_of(measurements), len(measurements)
        return cls(
            measurements=measurements,
            time=time,
            is_for_guess=is_for_guess,
            outliers_by_anchor=outliers_by_anchor,
            anchors=table['anchor'],
            anchor_errors=table['anchor_error'],
            measured=table['measured'],
            near=table['near'],
            far=table['far'],
            has_own_bound=table['has_own_bound'],
            is_carried=table['is_carried'],
            mounts=table['mount'],
            ages=(time - table['time']) / SECOND,
            time_errors=np.zeros(count) if is_for_guess else table['time_uncertainty'] / SECOND,
            levers=np.zeros((count, 3)),
            travel=np.zeros(count),
            extra_travel=table['extra_travel'],
            turns=np.zeros(count),
            turn_errors=np.zeros(count),
        )

    def __len__(self) -> int:
        return len(self.measurements)

    @property
    def is_jointly_bounded(self) -> Mask:
        """Which ranges a joint bound in `noise` covers."""
        return ~(self.has_own_bound | self.is_carried)

    @property
    def total_travel(self) -> Array:
        return self.travel + self.extra_travel

    @property
    def lowered_anchors(self) -> Array:
        """The anchors less the levers' heights, which no heading changes, (N, 3)."""
        anchors = self.anchors.copy()
        anchors[:, 2] -= self.levers[:, 2]
        return anchors

    def anchors_from_mid_height(self, settings: Settings) -> Array:
        """The lowered anchors, in 2D with the middle of the target's heights at z = 0, (N, 3)."""
        anchors = self.lowered_anchors
        if settings.dimension == 2:
            anchors[:, 2] -= sum(settings.target_heights) / 2
        return anchors

    def outlier_groups(self) -> Indices:
        """Labels 0, 1, ... that are equal for the ranges that count as one outlier."""
        keys = [m.anchor if self.outliers_by_anchor else m.identity for m in self.measurements]
        labels: dict[object, int] = {}
        return np.array([labels.setdefault(key, len(labels)) for key in keys])

    def subset(self, rows: Indices) -> 'LocatedRanges':
        """Some of the ranges, in the order given."""
        arrays: dict[str, Any] = {
            name: it[rows] for name, it in vars(self).items() if isinstance(it, np.ndarray)
        }
        measurements = [self.measurements[row] for row in rows.tolist()]
        return replace(self, measurements=measurements, **arrays)
