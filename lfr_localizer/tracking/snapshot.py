"""Turn ranges from different times, places and heights into one problem about the present."""

import numpy as np

from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.core.problem import JointBound, Problem
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.window import Entry


def workspace_corners(settings: Settings) -> tuple[Array, Array]:
    """The lower and upper corners, infinite where the workspace is open."""
    spans = [settings.workspace.x, settings.workspace.y, settings.workspace.z]
    lower, upper = np.array([span or (-np.inf, np.inf) for span in spans[: settings.dimension]]).T
    return lower, upper


def state_problem(
    entries: list[Entry], time: int, settings: Settings, by_anchor: bool
) -> Problem | None:
    """The positions that the target can have at `time`. None if it could be anywhere.

    With `by_anchor`, all the ranges of one anchor count as one outlier. Raw entries come last.
    """
    groups = _groups(entries) if by_anchor else None
    if (len(entries) if groups is None else groups.max() + 1) <= settings.max_outliers:
        return None
    speed = settings.max_speed
    table = np.array(
        [
            (
                *e.place.position,
                e.near - e.place.error,
                e.far + e.place.error,
                e.drift + speed * e.when.seconds_from(time),
            )
            for e in entries
        ]
    )
    near, far, travel = table[:, 3:].T
    if settings.dimension == 2:
        near, far = _in_plane(near, far, table[:, 2], settings.workspace.z or (0.0, 0.0))
    near, far = np.maximum(near - travel, 0.0), np.where(far < 0, -1.0, far + travel)

    keep_out = np.zeros(len(entries))
    if settings.coherent:
        keep_out = np.minimum(near, [max(e.far - e.measured, 0.0) for e in entries])
    joint = None
    if settings.noise.shape and (count := sum(not entry.raw for entry in entries)):
        joint = _joint(entries[:count], table[:count], travel[:count], settings)
    anchors = table[:, : settings.dimension]
    corners = workspace_corners(settings)
    return Problem(anchors, near, far, keep_out, *corners, joint, settings.max_outliers, groups)


def _groups(entries: list[Entry]) -> Indices | None:
    """Label the ranges by anchor, if any anchor has several."""
    labels: dict[str, int] = {}
    groups = [labels.setdefault(entry.anchor, len(labels)) for entry in entries]
    return None if len(labels) == len(entries) else np.array(groups)


def _in_plane(
    near: Array, far: Array, heights: Array, target: tuple[float, ...]
) -> tuple[Array, Array]:
    """Bounds on the horizontal distance. `far` is negative where the range cannot reach."""
    below, above = target[0] - heights, heights - target[1]
    least, most = np.maximum(np.maximum(below, above), 0.0), -np.minimum(below, above)
    near = np.sqrt(np.maximum(near - most, 0.0) * (np.abs(near) + most))
    return near, np.where(far < least, -1.0, np.sqrt(np.abs((far - least) * (far + least))))


def _joint(entries: list[Entry], table: Array, travel: Array, settings: Settings) -> JointBound:
    """An ellipsoid around the stated one plus the box of all that has changed each distance.

    For weights a that sum to 1, Sigma / a_0 + diag(slack^2 / a_m) holds that Minkowski sum.
    """
    names = settings.noise.anchors
    rows = [names.index(entry.anchor) for entry in entries]
    shape = np.reshape(settings.noise.shape, (len(names), -1))[np.ix_(rows, rows)]
    sigma = np.sqrt(shape.diagonal())
    ranges = np.array([entry.measured for entry in entries])
    near, far = ranges - sigma, table[:, 4]
    slack = travel + np.abs(far - ranges - sigma)
    if settings.dimension == 2:
        # A slant distance exceeds the horizontal one by most when short and least when long.
        heights, target = table[:, 2], settings.workspace.z or (0.0, 0.0)
        steepest = np.maximum(heights - target[0], target[1] - heights)
        near = np.maximum(near - slack + travel, steepest)
        flat_near, flat_far = _in_plane(near, far, heights, target)
        most, least = near - flat_near, far - np.maximum(flat_far, 0.0)
        ranges, slack = ranges - (most + least) / 2, slack + np.abs(most - least) / 2
    weights = np.clip(slack / sigma, 1e-9, 1.0) / np.sqrt(len(rows))  # 1: spare the others
    return JointBound(ranges, (1 + weights.sum()) * (shape + np.diag(slack**2 / weights)))
