"""The usual mistakes, each with the scene as it would be without it. The likelier come first."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.core.arrays import Array, turned
from lfr_localizer.recordings.checks.frames import witnesses as by
from lfr_localizer.recordings.checks.frames.scene import Scene

_MOST_SWAPS = 120
_ODOMETRY = by.by_long_odometry, by.by_short_odometry
_AXES = sorted(
    (
        np.eye(3)[list(order)] * np.array(signs)[:, None]
        for order in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    ),
    key=lambda matrix: (-matrix[2, 2], -matrix[2].sum(), -matrix.trace()),
)[1:]
"""Every other way to name the axes. Those that keep z come first."""


@dataclass(frozen=True)
class Mistake:
    text: str
    """One line, with the remedy."""
    undone: Scene
    witnesses: tuple[by.Witness, ...]
    """Those that can see it. The first that applies must."""
    right_yaw: Callable[[float], float] | None = None
    """From the truth's yaw, if nothing else is wrong. That needs no remedy, as no node reads it."""


def mistakes(scene: Scene) -> Iterator[Mistake]:
    has_truth, has_odometry = (not np.isnan(p).all() for p in (scene.truth, scene.odometry))
    if has_odometry:
        yield from _of_odometry(scene)
    if scene.mounts[:, :2].any():
        yield from _of_tags(scene, has_odometry)
    if has_truth:
        yield from _of_true_yaw(scene)
        yield from _of_truth(scene)
    yield from _of_anchors(scene, has_truth)


def _of_odometry(scene: Scene) -> Iterator[Mistake]:
    def read_as(text: str, poses: Array, *first: by.Witness) -> Mistake:
        return Mistake(text, replace(scene, odometry=poses), (*first, *_ODOMETRY, by.by_steps))

    mirrored = "the odometry is the mirror image of the path in the anchors' frame, as in NED"
    yield read_as(f'{mirrored}; negate its y and its yaw', scene.odometry * [1, -1, 1, -1])
    yield read_as(f'{mirrored}; negate its y, but not its yaw', scene.odometry * [1, -1, 1, 1])
    clockwise = "the odometry's yaw is mirrored, since it runs clockwise; negate it"
    yield read_as(clockwise, scene.odometry * [1, 1, 1, -1], by.by_steps)
    for matrix in _one_for_each_up() if np.nanmax(np.abs(scene.odometry[:, 2])) else ():
        poses = _with_axes(scene.odometry, matrix)
        yield read_as(f'the odometry {_advice(matrix)}, and its yaw about that z', poses)


def _of_tags(scene: Scene, has_odometry: bool) -> Iterator[Mistake]:
    def mounted(text: str, mounts: Array) -> Mistake:
        witnesses = *_ODOMETRY[::-1], by.by_true_yaw, by.by_rounds
        return Mistake(text, replace(scene, mounts=mounts), witnesses)

    for one, other, mounts in _swaps(scene.tags, scene.mounts):
        text = f'tags {one!r} and {other!r} fit if they change places; swap their positions'
        yield mounted(text, mounts)
    for matrix in _AXES[:7]:
        if has_odometry or np.linalg.det(matrix) < 0:  # only odometry says which way is forward
            text = f"the tags' frame {_advice(matrix)}, so that x is forward and y is left"
            yield mounted(text, scene.mounts @ matrix.T)


def _of_true_yaw(scene: Scene) -> Iterator[Mistake]:
    def undo(sign: int) -> Iterator[Mistake]:
        def undone(angle: float) -> Scene:
            return replace(scene, truth=scene.truth * [1, 1, 1, sign] - [0, 0, 0, angle])

        angle = _best_angle(lambda angle: witness(undone(angle)))
        text = (
            f"the truth's yaw {'is' if sign > 0 else 'runs clockwise, and is'} rotated by "
            f"{math.degrees(angle):.0f} degrees from the robot's; define its body with x forward "
            'and z up. It is corrected here'
        )
        yield Mistake(text, undone(angle), witnesses, lambda yaw: sign * yaw - angle)

    witnesses = by.by_steps, by.by_true_yaw
    for witness in [each for each in witnesses if each(scene) is not None][:1]:  # noqa: B007
        yield from (*undo(1), *undo(-1))


def _of_truth(scene: Scene) -> Iterator[Mistake]:
    def moved(text: str, change: Callable[[Array], Array]) -> Mistake:
        truth = np.column_stack([change(scene.truth[:, :3]), scene.truth[:, 3]])
        undone = replace(scene, truth=truth, velocities=change(scene.velocities))
        return Mistake(f"against the anchors' frame, the truth {text}", undone, (by.by_truth,))

    def with_axes(matrix: Array) -> Mistake:
        return moved(_advice(matrix), lambda points: _with_axes(points, matrix))

    def with_turn(angle: float) -> Mistake:
        text = f'is rotated by {math.degrees(angle):.0f} degrees about z; turn it back'
        return moved(text, lambda points: turned(points, np.array(-angle)))

    yield from map(with_axes, _AXES[:7] if np.isnan(scene.truth[:, 2]).all() else _AXES)
    yield with_turn(_best_angle(lambda angle: by.by_truth(with_turn(angle).undone)))


def _of_anchors(scene: Scene, has_truth: bool) -> Iterator[Mistake]:
    witnesses = by.by_truth, by.by_rounds, *_ODOMETRY
    for one, other, places in _swaps(scene.anchors, scene.places):
        text = f'anchors {one!r} and {other!r} fit if they change places; swap their positions'
        yield Mistake(text, replace(scene, places=places), witnesses)
    for matrix in _AXES[7:] if has_truth else _one_for_each_up():
        undone = replace(scene, places=scene.places @ matrix.T)
        # Anchors that end up below the floor, or on edge, only mimic an offset.
        *widths, height = np.ptp(undone.places, axis=0)
        if undone.places[:, 2].mean() >= 0 and height <= 2 * min(widths):
            yield Mistake(f"the anchors' frame {_advice(matrix)}", undone, witnesses)


def _swaps(ids: Array, positions: Array) -> Iterator[tuple[str, str, Array]]:
    """Among those that stay put."""
    still = [
        name for name in sorted(set(ids.tolist())) if not np.ptp(positions[ids == name], 0).any()
    ]
    for one, other in itertools.islice(itertools.combinations(still, 2), _MOST_SWAPS):
        swapped = positions.copy()
        swapped[ids == one], swapped[ids == other] = (positions[ids == n][0] for n in (other, one))
        yield one, other, swapped


def _one_for_each_up() -> list[Array]:
    turns = [matrix for matrix in _AXES[7:] if np.linalg.det(matrix) > 0]
    return list({tuple(matrix[2]): matrix for matrix in turns[::-1]}.values())[::-1]


def _with_axes(rows: Array, matrix: Array) -> Array:
    """Unlike a product, this keeps a NaN to its own column."""
    moved = rows[:, np.abs(matrix).argmax(axis=1)] * matrix.sum(axis=1)
    return np.column_stack([moved, rows[:, 3:]])


def _advice(matrix: Array) -> str:
    x, y, z = ('-' * int(row.sum() < 0) + 'xyz'[np.abs(row).argmax()] for row in matrix)
    fault = 'has x and y swapped' if (x, y) == ('y', 'x') else 'is mirrored'
    if z != 'z':
        fault = f'has {z[-1]} {"down" if "-" in z else "up"}'
    elif np.linalg.det(matrix) > 0:
        fault = f'is rotated by {math.degrees(math.atan2(matrix[0, 1], matrix[0, 0])):.0f} degrees'
    return f'{fault}; give its ({x}, {y}, {z}) as (x, y, z)'


def _best_angle(error: Callable[[float], float | None]) -> float:
    best = 0.0
    for step, count in ((15.0, 12), (3.0, 4), (0.6, 4), (0.1, 4)):
        angles = best + math.radians(step) * np.arange(-count, count + 1)
        best = min(angles.tolist(), key=lambda angle: error(angle) or 0.0)
    return math.remainder(best, math.tau)
