"""Turn ranges from different times, places and heights into one problem about the present."""

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, lengths
from lfr_localizer.core.problem import JointBound, Problem, Scaled, Spikes
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.levers import Levers
from lfr_localizer.tracking.window import Entry

_TINY_ARM = 0.01
"""As a share of the thinnest shell."""


def workspace_corners(settings: Settings) -> tuple[Array, Array]:
    """The lower and upper corners, infinite where the workspace is open."""
    spans = [settings.workspace.x, settings.workspace.y, settings.workspace.z]
    lower, upper = np.array([span or (-np.inf, np.inf) for span in spans[: settings.dimension]]).T
    return lower, upper


def state_problem(
    entries: list[Entry],
    firm: int,
    levers: Levers | None,
    time: int,
    settings: Settings,
    by_anchor: bool,
) -> Problem | None:
    """The positions that the target can have at `time`. None if it could be anywhere.

    The entries are those that `noise` bounds, then raw ones up to `firm`, then those that odometry
    carries. With `by_anchor`, all the ranges of one anchor count as one outlier.
    """
    groups = _groups(entries, by_anchor) if settings.max_outliers else None
    if (firm if groups is None else len(set(groups[:firm]))) <= settings.max_outliers:
        return None
    speed = settings.max_speed if levers is None else 0.0
    table = np.array(
        [
            (
                *e.place.position,
                e.near - e.place.error * (1 + settings.range_scale_error),
                e.far + e.place.error * (1 + settings.range_scale_error),
                e.drift + speed * e.when.seconds_from(time),
            )
            for e in entries
        ]
    )
    arms = None if levers is None else _apply(levers, table)
    near, far, travel = table[:, 3:].T
    rises = np.zeros((2, len(entries)))
    if settings.dimension == 2:
        rises = _rises(table[:, 2], settings)

    scaled = None
    if share := settings.range_scale_error:
        rows = np.column_stack([near - (1 + share) * travel, far + (1 + share) * travel, *rises])
        scaled = Scaled(1 - share, 1 + share, rows)
        near, far = near / (1 + share), far / (1 - share)
    if settings.dimension == 2:
        near, far = _in_plane(near, far, rises)
    near, far = np.maximum(near - travel, 0.0), np.where(far < 0, -1.0, far + travel)

    keep_out = np.zeros(len(entries))
    if settings.coherent:
        keep_out = np.minimum(near, [max(e.far - e.measured, 0.0) for e in entries])
    joint, spikes = None, settings.odometry.max_spikes
    if settings.noise.shape and not scaled and (count := sum(not e.raw for e in entries[:firm])):
        joint = _joint(entries[:count], table[:count], rises[:, :count], settings)
    return Problem(
        table[:, : settings.dimension],
        near,
        far,
        keep_out,
        *workspace_corners(settings),
        joint,
        settings.max_outliers,
        groups,
        arms,
        scaled,
        Spikes(spikes, firm) if spikes and len(entries) > firm else None,
    )


def _apply(levers: Levers, table: Array) -> Array | None:
    """Move a lever's height and error into the table. Returns its arm, unless all are tiny."""
    table[:, 2] -= levers.arms[:, 2]
    table[:, 5] += levers.errors
    reach = lengths(levers.arms[:, :2])
    if reach.max() > _TINY_ARM * np.abs(table[:, 4] - table[:, 3]).min():
        return levers.arms[:, :2]
    table[:, 5] += reach
    return None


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


def _joint(entries: list[Entry], table: Array, rises: Array, settings: Settings) -> JointBound:
    """An ellipsoid around the stated one plus the box of all that has changed each distance.

    For weights a that sum to 1, Sigma / a_0 + diag(slack^2 / a_m) holds that Minkowski sum.
    """
    noise, travel = settings.noise, table[:, 5]
    rows = np.array([noise.row(entry.anchor, entry.tag) for entry in entries])
    shape = noise.matrix[rows[:, None], rows]
    sigma = np.sqrt(shape.diagonal())
    ranges = np.array([entry.measured for entry in entries])
    near, far = ranges - sigma, table[:, 4]
    slack = travel + np.abs(far - ranges - sigma)
    if settings.dimension == 2:
        # A slant distance exceeds the horizontal one by most when short and least when long.
        near = np.maximum(near - slack + travel, rises[1])
        flat_near, flat_far = _in_plane(near, far, rises)
        most, least = near - flat_near, far - np.maximum(flat_far, 0.0)
        ranges, slack = ranges - (most + least) / 2, slack + np.abs(most - least) / 2
    weights = np.clip(slack / sigma, 1e-9, 1.0) / np.sqrt(len(rows))  # 1: spare the others
    return JointBound(ranges, (1 + weights.sum()) * (shape + np.diag(slack**2 / weights)))
