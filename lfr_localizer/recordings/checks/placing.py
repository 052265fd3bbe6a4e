"""Where rigid sets of antennas best fit their ranges: many small problems, solved at once."""

import math
from typing import NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.least_squares import NormalEquations, from_residuals, minimise
from lfr_localizer.settings.model import Settings

_STARTS, _STEPS = 6, 12
_ANGLES = np.linspace(0.3, 0.3 + 2 * np.pi, _STARTS, endpoint=False)
_BEARINGS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES), np.resize([0.3, -0.3], _STARTS)])
"""From the middle of the anchors to each start: all around them, and above and below in turn."""

Heights = tuple[float, float]
"""The lowest and the highest z."""


class Batches(NamedTuple):
    """B batches of R ranges. A batch's antennas move as one body, which is level."""

    places: Array
    """Of the anchors, (B, R, 3)."""
    lever_arms: Array
    """From the body's origin to each range's antenna, in its own frame, (B, R, 3)."""
    ranges: Array
    """(B, R)"""


def target_heights(places: Array, settings: Settings) -> Heights:
    """Return the limits of z for a fit among these anchors. In 2D it is fixed, if it is known."""
    if settings.dimension == 2 and (settings.workspace.z or not places[..., 2].any()):
        middle = sum(settings.workspace.z) / 2
        return middle, middle
    low, high = settings.workspace.z or (-math.inf, math.inf)
    return low, high


def place(batches: Batches, heights: Heights, *, is_robust: bool = True) -> tuple[Array, Array]:
    """Return each body's best position, (B, 3), and the residuals of its ranges there, (B, R).

    If it `is_robust`, large residuals are discounted as by Cauchy's loss.
    """
    usual_ranges = np.median(batches.ranges, axis=1)[:, None]
    positions = batches.places.mean(axis=1) + usual_ranges * _BEARINGS[:, None]
    starts = np.pad(positions, [(0, 0), (0, 0), (0, 1)])
    # Find the position first, as if the antennas were on the body's axis, and then try every yaw.
    on_axis = batches._replace(lever_arms=batches.lever_arms * [0, 0, 1])
    poses, residuals = _best_poses(on_axis, starts, heights, is_robust)
    if batches.lever_arms[..., :2].any():
        starts = poses + np.outer(_ANGLES, [0, 0, 0, 1])[:, None]
        poses, residuals = _best_poses(batches, starts, heights, is_robust)
    return poses[:, :3], residuals


def _best_poses(
    batches: Batches, starts: Array, heights: Heights, is_robust: bool
) -> tuple[Array, Array]:
    """Refine (S, B, 4) starts of x, y, z and yaw. Return each batch's best, and its residuals."""
    places, lever_arms, ranges = batches
    low, high = heights
    level_arms = lever_arms[..., :2] @ [1, 1j]
    longest_step = np.median(np.abs(ranges), axis=1)[:, None] / 2 + 0.1

    def within_heights(poses: Array) -> Array:
        return poses.clip([-np.inf, -np.inf, low, -np.inf], [np.inf, np.inf, high, np.inf])

    def predict(poses: Array) -> tuple[Array, Array]:
        """Return the distances, (S, B, R), and their Jacobian by the pose, (S, B, R, 4)."""
        arms = level_arms * np.exp(1j * poses[..., 3:])
        links = poses[:, :, None, :3] - places
        links += np.stack(np.broadcast_arrays(arms.real, arms.imag, lever_arms[..., 2]), axis=-1)
        distances = lengths(links) + 1e-9
        by_x, by_y, by_z = np.moveaxis(links, -1, 0) / distances
        if low == high:
            by_z = np.zeros_like(by_z)
        by_yaw = arms.real * by_y - arms.imag * by_x
        return distances, np.stack([by_x, by_y, by_z, by_yaw], axis=-2).swapaxes(-1, -2)

    def linearise(poses: Array) -> NormalEquations:
        distances, jacobian = predict(poses)
        residuals = ranges - distances
        scale = np.abs(residuals).mean(axis=-1, keepdims=True) + 1e-3 if is_robust else math.inf
        return from_residuals(residuals, jacobian, 1 / (1 + (residuals / scale) ** 2))

    def advance(poses: Array, step: Array) -> Array:
        excess = np.maximum(lengths(step)[..., None] / longest_step, 1.0)
        return within_heights(poses + step / excess)

    poses, _ = minimise(
        within_heights(starts), linearise, max_steps=_STEPS, advance=advance, damping=1e-3
    )
    residuals = ranges - predict(poses)[0]
    best = np.abs(residuals).mean(axis=-1).argmin(axis=0), np.arange(len(ranges))
    return poses[best], residuals[best]
