"""How badly the sources of a scene fit each other.

Each function returns a typical residual in metres, or None if the scene lacks a source for it.
What calibration would remove does not count: plausible offsets, a scale and a delay.
"""

import itertools

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, dots, lengths, turned
from lfr_localizer.recordings.checks.frames.scene import Scene, typical, typical_of_each
from lfr_localizer.recordings.checks.placing import Batches, place, target_heights

_OFFSET, _COMMON_OFFSET, _SCALE, _DELAY = 0.7, 2.0, 0.1, 1.0
"""What a sensor may be off by before it is calibrated, in metres, as a share and in seconds."""
_TRIED_SCALE = 0.02
_MIXTURES = np.array(
    list(itertools.product(np.linspace(-0.5, _COMMON_OFFSET / _OFFSET, 25), np.linspace(-2, 2, 17)))
)
"""The multiples of `_OFFSET` and of `_TRIED_SCALE` that are tried together."""
_LEAST_ROWS = 20


def of_rounds(scene: Scene) -> float | None:
    """Of the ranges of one moment, at the pose that fits them best."""
    return _after_placing(scene, scene.rounds, scene.mounts)


def against_short_odometry(scene: Scene) -> float | None:
    """Of the ranges against the odometry's path, over a time in which it hardly drifts."""
    return _against_odometry(scene, scene.stretches[0])


def against_long_odometry(scene: Scene) -> float | None:
    """The same, over a time in which a slow robot gets somewhere."""
    return _against_odometry(scene, scene.stretches[1])


def against_truth(scene: Scene) -> float | None:
    """Of the ranges against the true distances."""
    truth, settings = scene.truth, scene.settings
    known = ~np.isnan(truth[:, 0])
    if known.sum() < _LEAST_ROWS:
        return None
    heights = np.where(np.isnan(truth[:, 2]), sum(settings.workspace.z) / 2, truth[:, 2])
    arms = np.nan_to_num(turned(scene.mounts, truth[:, 3]))
    links = (np.column_stack([truth[:, :2], heights]) + arms - scene.places)[known]
    distances, channels = lengths(links) + 1e-9, scene.channels[known]
    residuals = scene.ranges[known] - distances
    # Take out a scale for what no offset explains, and then what goes with a delay or a scale.
    usual = np.median(residuals)
    beyond = usual - usual.clip(-_COMMON_OFFSET, _COMMON_OFFSET)
    residuals -= distances * np.clip(beyond / np.median(distances), -_SCALE, _SCALE)
    rates = dots(links, scene.velocities[known]) / distances
    for regressor, most in ((rates, _DELAY), (distances - distances.mean(), _SCALE)):
        left = _without_offsets(residuals, channels)
        weighted = regressor / (np.abs(left) + typical(left) + 1e-3)
        slope = weighted @ left / (weighted @ regressor + 1e-9)
        residuals = residuals - regressor * np.clip(slope, -most, most)
    return typical(_without_offsets(residuals, channels))


def against_true_yaw(scene: Scene) -> float | None:
    """The same, but only if there is a true yaw, and lever arms for it to turn."""
    matters = scene.mounts[:, :2].any() and not np.isnan(scene.truth[:, 3]).all()
    return against_truth(scene) if matters else None


def of_steps(scene: Scene) -> float | None:
    """Of the odometry's steps against the true ones, both in the robot's own frame."""
    first, last = (half.ravel() for half in np.hsplit(scene.stretches[0], 2))
    true, own = (
        turned(p[last, :3] - p[first, :3], -p[last, 3]) for p in (scene.truth, scene.odometry)
    )
    residuals = lengths((true - own)[:, :2])
    residuals = residuals[~np.isnan(residuals)]
    return typical(residuals) if len(residuals) >= _LEAST_ROWS else None


def _against_odometry(scene: Scene, stretches: Indices) -> float | None:
    poses = scene.odometry
    whole = stretches[~np.isnan(poses[stretches]).any(axis=(1, 2))]
    if not len(whole):
        return None
    positions = poses[:, :3] if scene.settings.dimension == 3 else poses[:, :3] * [1, 1, 0]
    return _after_placing(scene, whole, turned(scene.mounts, poses[:, 3]), positions)


def _after_placing(
    scene: Scene, rows: Indices, arms: Array, positions: Array | None = None
) -> float:
    """Return the typical residual once each batch of `rows` is placed as one rigid body."""
    antennas = arms[rows]
    if positions is not None:
        antennas = antennas + positions[rows] - positions[rows].mean(axis=1, keepdims=True)
    # A common offset or a scale moves the fixes, so try each, and take the best mixture.
    places, ranges = scene.places[rows], scene.ranges[rows]
    tries = [ranges, ranges - _OFFSET, ranges * (1 - _TRIED_SCALE)]
    batches = Batches(*map(np.vstack, ([places] * 3, [antennas] * 3, tries)))
    plain, *others = place(batches, target_heights(places, scene.settings))[1].reshape(3, -1)
    mixtures = plain + _MIXTURES @ (others - plain)
    residuals = mixtures[typical_of_each(mixtures).argmin()]
    return typical(_without_offsets(residuals, scene.channels[rows].ravel()))


def _without_offsets(residuals: Array, channels: Indices) -> Array:
    """Return the residuals less their median, and less each channel's, as far as is plausible."""
    residuals = residuals - np.clip(np.median(residuals), -_COMMON_OFFSET, _COMMON_OFFSET)
    order, counts = np.lexsort([residuals, channels]), np.bincount(channels)
    medians = residuals[order[(counts.cumsum() - (counts + 1) // 2).clip(max=len(residuals) - 1)]]
    return np.asarray(residuals - medians.clip(-_OFFSET, _OFFSET)[channels])
