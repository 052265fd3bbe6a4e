"""The usual mistakes in frames, each with the scene as it would be without it."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.core.arrays import Array, turned
from lfr_localizer.recordings.checks.frames import misfits
from lfr_localizer.recordings.checks.frames.scene import Scene
from lfr_localizer.recordings.checks.scoring import Metric, Mistake, best_explanation

Misfit = Callable[[Scene], float | None]

_FAR_BETTER = 1.7
"""A ratio of misfits."""
_NEGLIGIBLE = 0.03
"""Metres that are added to every misfit, so that the ratio of two tiny ones means nothing."""
_PLAUSIBLE_METRES, _PLAUSIBLE_SHARE = 0.4, 0.03
"""A misfit must end up within the one, or that share of a range, or a few times the jitter."""
_MOST_SWAPS = 120
_AGAINST_ODOMETRY = misfits.against_long_odometry, misfits.against_short_odometry
_AXES = sorted(
    (
        np.eye(3)[list(order)] * np.array(signs)[:, None]
        for order in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    ),
    key=lambda matrix: (-matrix[2, 2], -matrix[2].sum(), -matrix.trace()),
)[1:]
"""Every other way to name the axes. Those that keep z come first."""
_LEVEL_AXES, _TILTED_AXES = _AXES[:7], _AXES[7:]


@dataclass(frozen=True)
class TrueYawMistake(Mistake[Scene]):
    """A truth whose yaw is turned or clockwise. No node reads that, so it can be corrected."""

    corrected: Callable[[float], float]
    """Returns the robot's yaw from the truth's."""


def find_mistake(scene: Scene) -> Mistake[Scene] | None:
    """Return the mistake that explains a scene far better than none. Of two alike, the likelier."""
    tables = _of_odometry, _of_tags, _of_true_yaw, _of_truth, _of_anchors  # the likelier first
    mistakes = (mistake for table in tables for mistake in table(scene))

    def do_rounds_meet(undone: Scene) -> bool:
        return (misfits.of_rounds(undone) or 0.0) < _tolerance(scene)

    return best_explanation(scene, mistakes, preference=_FAR_BETTER, is_sound=do_rounds_meet)


def _of_odometry(scene: Scene) -> Iterator[Mistake[Scene]]:
    if not scene.has_odometry:
        return
    by_ranges = _metrics(scene, *_AGAINST_ODOMETRY, misfits.of_steps)
    by_steps = _metrics(scene, misfits.of_steps, *_AGAINST_ODOMETRY)
    mirrored = "the odometry is the mirror image of the path in the anchors' frame, as in NED"
    clockwise = "the odometry's yaw is mirrored, since it runs clockwise; negate it"
    for advice, signs, metrics in (
        (f'{mirrored}; negate its y and its yaw', [1, -1, 1, -1], by_ranges),
        (f'{mirrored}; negate its y, but not its yaw', [1, -1, 1, 1], by_ranges),
        (clockwise, [1, 1, 1, -1], by_steps),
    ):
        yield Mistake(advice, replace(scene, odometry=scene.odometry * signs), metrics)
    if np.nanmax(np.abs(scene.odometry[:, 2])) > 0:
        for matrix in _one_for_each_up():
            advice = f'the odometry {_advice(matrix)}, and its yaw about that z'
            undone = replace(scene, odometry=_with_axes(scene.odometry, matrix))
            yield Mistake(advice, undone, by_ranges)


def _of_tags(scene: Scene) -> Iterator[Mistake[Scene]]:
    if not scene.mounts[:, :2].any():
        return
    metrics = _metrics(scene, *_AGAINST_ODOMETRY[::-1], misfits.against_true_yaw, misfits.of_rounds)
    for one, other, mounts in _swaps(scene.tags, scene.mounts):
        advice = f'tags {one!r} and {other!r} fit if they change places; swap their positions'
        yield Mistake(advice, replace(scene, mounts=mounts), metrics)
    for matrix in _LEVEL_AXES:
        is_mirrored = np.linalg.det(matrix) < 0
        if is_mirrored or scene.has_odometry:  # only odometry says which way is forward
            advice = f"the tags' frame {_advice(matrix)}, so that x is forward and y is left"
            yield Mistake(advice, replace(scene, mounts=scene.mounts @ matrix.T), metrics)


def _of_true_yaw(scene: Scene) -> Iterator[Mistake[Scene]]:
    possible = misfits.of_steps, misfits.against_true_yaw
    misfit = next((each for each in possible if each(scene) is not None), None)
    if misfit is None:
        return

    def turned_back(sign: int, angle: float) -> Scene:
        return replace(scene, truth=scene.truth * [1, 1, 1, sign] - [0, 0, 0, angle])

    def mistake(sign: int) -> TrueYawMistake:
        angle = _best_angle(lambda angle: misfit(turned_back(sign, angle)))
        advice = (
            f"the truth's yaw {'is' if sign > 0 else 'runs clockwise, and is'} rotated by "
            f"{math.degrees(angle):.0f} degrees from the robot's; define its body with x forward "
            'and z up. It is corrected here'
        )
        undone, metrics = turned_back(sign, angle), _metrics(scene, *possible)
        return TrueYawMistake(advice, undone, metrics, lambda yaw: sign * yaw - angle)

    yield from (mistake(1), mistake(-1))


def _of_truth(scene: Scene) -> Iterator[Mistake[Scene]]:
    if not scene.has_truth:
        return

    def with_axes(matrix: Array) -> Scene:
        truth, velocities = _with_axes(scene.truth, matrix), _with_axes(scene.velocities, matrix)
        return replace(scene, truth=truth, velocities=velocities)

    def turned_back(angle: float) -> Scene:
        back = np.array(-angle)
        truth = np.column_stack([turned(scene.truth[:, :3], back), scene.truth[:, 3]])
        return replace(scene, truth=truth, velocities=turned(scene.velocities, back))

    subject = "against the anchors' frame, the truth"
    metrics, has_z = _metrics(scene, misfits.against_truth), not np.isnan(scene.truth[:, 2]).all()
    for matrix in _AXES if has_z else _LEVEL_AXES:
        yield Mistake(f'{subject} {_advice(matrix)}', with_axes(matrix), metrics)
    angle = _best_angle(lambda angle: misfits.against_truth(turned_back(angle)))
    advice = f'{subject} is rotated by {math.degrees(angle):.0f} degrees about z; turn it back'
    yield Mistake(advice, turned_back(angle), metrics)


def _of_anchors(scene: Scene) -> Iterator[Mistake[Scene]]:
    metrics = _metrics(scene, misfits.against_truth, misfits.of_rounds, *_AGAINST_ODOMETRY)
    for one, other, places in _swaps(scene.anchors, scene.places):
        advice = f'anchors {one!r} and {other!r} fit if they change places; swap their positions'
        yield Mistake(advice, replace(scene, places=places), metrics)
    for matrix in _TILTED_AXES if scene.has_truth else _one_for_each_up():
        places = scene.places @ matrix.T
        *widths, height = np.ptp(places, axis=0)
        is_below_the_floor, is_on_edge = places[:, 2].mean() < 0, height > 2 * min(widths)
        if not (is_below_the_floor or is_on_edge):  # such anchors only mimic an offset
            advice = f"the anchors' frame {_advice(matrix)}"
            yield Mistake(advice, replace(scene, places=places), metrics)


def _metrics(scene: Scene, *functions: Misfit) -> list[Metric[Scene]]:
    metrics = []
    for misfit in functions:
        noise = 0.0 if misfit is misfits.of_steps else scene.jitter / 2  # steps use no range
        floor = noise + _NEGLIGIBLE
        metrics.append(Metric(_padded(misfit), _tolerance(scene), _FAR_BETTER, floor=floor))
    return metrics


@functools.cache  # the scorer knows a misfit that it has computed already by its function
def _padded(misfit: Misfit) -> Misfit:
    return lambda scene: None if (metres := misfit(scene)) is None else metres + _NEGLIGIBLE


def _tolerance(scene: Scene) -> float:
    by_range = _PLAUSIBLE_SHARE * float(np.median(scene.ranges))
    return max(_PLAUSIBLE_METRES, by_range, 3 * scene.jitter)


def _swaps(ids: Array, positions: Array) -> Iterator[tuple[str, str, Array]]:
    """Yield each two ids whose positions never change, and all positions with those two swapped."""
    still = [
        name for name in sorted(set(ids.tolist())) if not np.ptp(positions[ids == name], 0).any()
    ]
    for one, other in itertools.islice(itertools.combinations(still, 2), _MOST_SWAPS):
        swapped = positions.copy()
        swapped[ids == one], swapped[ids == other] = (positions[ids == n][0] for n in (other, one))
        yield one, other, swapped


def _one_for_each_up() -> list[Array]:
    """Return one rotation for each other direction that could be up."""
    rotations: dict[tuple[float, ...], Array] = {}
    for matrix in _TILTED_AXES:
        if np.linalg.det(matrix) > 0:
            rotations.setdefault(tuple(matrix[2]), matrix)
    return list(rotations.values())


def _with_axes(rows: Array, matrix: Array) -> Array:
    """Return rows with their x, y and z renamed. Unlike a product, it keeps a NaN to one column."""
    moved = rows[:, np.abs(matrix).argmax(axis=1)] * matrix.sum(axis=1)
    return np.column_stack([moved, rows[:, 3:]])


def _advice(matrix: Array) -> str:
    """Return what is wrong with axes that `matrix` puts right, and how to rename them."""
    x, y, z = (('-' if row.sum() < 0 else '') + 'xyz'[np.abs(row).argmax()] for row in matrix)
    fault = 'has x and y swapped' if (x, y) == ('y', 'x') else 'is mirrored'
    if z != 'z':
        fault = f'has {z[-1]} {"down" if "-" in z else "up"}'
    elif np.linalg.det(matrix) > 0:
        fault = f'is rotated by {math.degrees(math.atan2(matrix[0, 1], matrix[0, 0])):.0f} degrees'
    return f'{fault}; give its ({x}, {y}, {z}) as (x, y, z)'


def _best_angle(misfit: Callable[[float], float | None]) -> float:
    """Return the angle of least misfit, from ever finer grids."""
    best = 0.0
    for step, count in ((15.0, 12), (3.0, 4), (0.6, 4), (0.1, 4)):
        angles = best + math.radians(step) * np.arange(-count, count + 1)
        best = min(angles.tolist(), key=lambda angle: misfit(angle) or 0.0)
    return math.remainder(best, math.tau)
