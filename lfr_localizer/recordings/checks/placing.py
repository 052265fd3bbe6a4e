"""Where rigid sets of antennas best fit their ranges: many small problems, solved at once."""

import math
from typing import NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.settings.model import Settings

_STARTS, _STEPS = 6, 12


class Batches(NamedTuple):
    """B batches of R ranges. A batch's antennas move as one body, which is level."""

    places: Array
    """Of the anchors, (B, R, 3)."""
    antennas: Array
    """In the body's frame, (B, R, 3)."""
    ranges: Array


def place(batches: Batches, settings: Settings) -> tuple[Array, Array]:
    """Each body's position, (B, 3), and the errors that are left, (B, R). Spikes pull little."""
    places, _, ranges = batches
    low, high = settings.workspace.z or (-math.inf, math.inf)
    if settings.dimension == 2 and (settings.workspace.z or not places[..., 2].any()):
        low = high = sum(settings.workspace.z) / 2
    angles = np.linspace(0.3, 0.3 + 2 * np.pi, _STARTS, endpoint=False)
    ways = np.column_stack([np.cos(angles), np.sin(angles), np.resize([0.3, -0.3], _STARTS)])
    starts = places.mean(axis=1) + np.median(ranges, axis=1)[:, None] * ways[:, None]
    flat = batches._replace(antennas=batches.antennas * [0, 0, 1])
    poses, errors = _descend(flat, np.pad(starts, [(0, 0), (0, 0), (0, 1)]), low, high)
    if batches.antennas[..., :2].any():
        poses, errors = _descend(
            batches, poses + np.outer(angles, [0, 0, 0, 1])[:, None], low, high
        )
    return poses[:, :3], errors


def _descend(batches: Batches, poses: Array, low: float, high: float) -> tuple[Array, Array]:
    """Gauss-Newton from (S, B, 4) starts of x, y, z and yaw. Keeps each batch's best."""
    places, antennas, ranges = batches
    flat, reach = antennas[..., :2] @ [1, 1j], np.median(np.abs(ranges), axis=1)[:, None] / 2 + 0.1
    for step in range(_STEPS + 1):
        poses[..., 2] = poses[..., 2].clip(low, high)
        arms = flat * np.exp(1j * poses[..., 3:])
        links = poses[:, :, None, :3] - places
        links += np.stack([arms.real, arms.imag, antennas[..., 2] + 0 * arms.real], axis=-1)
        distances = lengths(links) + 1e-9
        errors, (x, y, z) = ranges - distances, np.moveaxis(links, -1, 0) / distances
        if step < _STEPS:
            slopes = np.stack([x, y, z * (high > low), arms.real * y - arms.imag * x], axis=-2)
            usual = np.abs(errors).mean(axis=-1, keepdims=True) + 1e-3
            weighted = slopes / (1 + (errors / usual) ** 2)[..., None, :]
            normal = weighted @ slopes.swapaxes(-1, -2) + 1e-3 * np.eye(4)
            change = np.linalg.solve(normal, weighted @ errors[..., None])[..., 0]
            poses = poses + change / np.maximum(lengths(change)[..., None] / reach, 1.0)
    best = np.abs(errors).mean(axis=-1).argmin(axis=0), np.arange(len(ranges))
    return poses[best], errors[best]
