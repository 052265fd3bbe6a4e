"""Ways to hold the sources of a scene against each other. Each gives a typical error, or None."""

import itertools
from collections.abc import Callable

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, dots, lengths, turned
from lfr_localizer.recordings.checks.frames.scene import Scene, typical, typical_of_each
from lfr_localizer.recordings.checks.placing import Batches, place, target_heights

Witness = Callable[[Scene], float | None]

_OFFSET, _COMMON_OFFSET, _SCALE, _DELAY = 0.7, 2.0, 0.1, 1.0
"""What a sensor may be off by before it is calibrated, in metres, as a share and in seconds."""
_TRIED_SCALE = 0.02
_SHARES = np.array(
    list(itertools.product(np.linspace(-0.5, _COMMON_OFFSET / _OFFSET, 25), np.linspace(-2, 2, 17)))
)
"""Of `_OFFSET` and `_TRIED_SCALE`."""
_LEAST_ROWS = 20


def by_rounds(scene: Scene) -> float | None:
    """Do the ranges of one moment meet?"""
    return _placed(scene, scene.rounds, scene.mounts)


def by_short_odometry(scene: Scene) -> float | None:
    """Can the odometry's path be laid on the ranges, over a time in which it hardly drifts?"""
    return _by_odometry(scene, scene.stretches[0])


def by_long_odometry(scene: Scene) -> float | None:
    """The same, over a time in which a slow robot gets somewhere."""
    return _by_odometry(scene, scene.stretches[1])


def by_truth(scene: Scene) -> float | None:
    """Are the ranges the true distances?"""
    truth, settings = scene.truth, scene.settings
    known = ~np.isnan(truth[:, 0])
    if known.sum() < _LEAST_ROWS:
        return None
    heights = np.where(np.isnan(truth[:, 2]), sum(settings.workspace.z) / 2, truth[:, 2])
    arms = np.nan_to_num(turned(scene.mounts, truth[:, 3]))
    links = (np.column_stack([truth[:, :2], heights]) + arms - scene.places)[known]
    distances, channels = lengths(links) + 1e-9, scene.channels[known]
    errors = scene.ranges[known] - distances
    beyond = (usual := np.median(errors)) - usual.clip(-_COMMON_OFFSET, _COMMON_OFFSET)
    errors -= distances * np.clip(beyond / np.median(distances), -_SCALE, _SCALE)
    rates = dots(links, scene.velocities[known]) / distances
    for cause, most in ((rates, _DELAY), (distances - distances.mean(), _SCALE)):
        left = _without_offsets(errors, channels)
        weighted = cause / (np.abs(left) + typical(left) + 1e-3)
        errors = errors - cause * np.clip(weighted @ left / (weighted @ cause + 1e-9), -most, most)
    return typical(_without_offsets(errors, channels))


def by_true_yaw(scene: Scene) -> float | None:
    """The same, where the true yaw puts the tags."""
    matters = scene.mounts[:, :2].any() and not np.isnan(scene.truth[:, 3]).all()
    return by_truth(scene) if matters else None


def by_steps(scene: Scene) -> float | None:
    """Does the robot go the same way, in its own frame, by the truth and by odometry?"""
    first, last = (half.ravel() for half in np.hsplit(scene.stretches[0], 2))
    true, own = (
        turned(p[last, :3] - p[first, :3], -p[last, 3]) for p in (scene.truth, scene.odometry)
    )
    errors = lengths((true - own)[:, :2])
    errors = errors[~np.isnan(errors)]
    return typical(errors) if len(errors) >= _LEAST_ROWS else None


def _by_odometry(scene: Scene, stretches: Indices) -> float | None:
    poses = scene.odometry
    whole = stretches[~np.isnan(poses[stretches]).any(axis=(1, 2))]
    positions = poses[:, :3] * [1, 1, scene.settings.dimension == 3]
    return (
        _placed(scene, whole, turned(scene.mounts, poses[:, 3]), positions) if len(whole) else None
    )


def _placed(scene: Scene, rows: Indices, arms: Array, positions: Array | None = None) -> float:
    antennas = arms[rows]
    if positions is not None:
        antennas = antennas + positions[rows] - positions[rows].mean(axis=1, keepdims=True)
    # A common offset or a scale moves the fixes, so try each, and take the best mixture.
    places, ranges = scene.places[rows], scene.ranges[rows]
    tries = [ranges, ranges - _OFFSET, ranges * (1 - _TRIED_SCALE)]
    batches = Batches(*map(np.vstack, ([places] * 3, [antennas] * 3, tries)))
    plain, *others = place(batches, target_heights(places, scene.settings))[1].reshape(3, -1)
    mixtures = plain + _SHARES @ (others - plain)
    errors = mixtures[typical_of_each(mixtures).argmin()]
    return typical(_without_offsets(errors, scene.channels[rows].ravel()))


def _without_offsets(errors: Array, channels: Indices) -> Array:
    """A plausible one that is common to all, and one for each channel."""
    errors = errors - np.clip(np.median(errors), -_COMMON_OFFSET, _COMMON_OFFSET)
    order, counts = np.lexsort([errors, channels]), np.bincount(channels)
    medians = errors[order[(counts.cumsum() - (counts + 1) // 2).clip(max=len(errors) - 1)]]
    return np.asarray(errors - medians.clip(-_OFFSET, _OFFSET)[channels])
