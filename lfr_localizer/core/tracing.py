"""Trace the edge of a problem's shells, within its workspace and with a cap on the work.

kernel/tracing finds the arcs.
"""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, Indices, Mask, lengths, spread
from lfr_localizer.core.geometry.directions import evenly_spaced
from lfr_localizer.core.problem import Problem

_ALL_AT_ONCE = {2: 48, 3: 12}
"""The most shells traced together. The cost grows with their square in 2D and cube in 3D."""
_ROUNDS = 12
_ADDED_PER_ROUND = 10
_MOST_PROBES, _MOST_DISTANCES = 600, 30_000
_BUDGET = 600_000
"""The circles to sweep, times the shells that each is held against, in all the rounds."""
_MAX_SPHERES = 96
_WALL_DISTANCE = 1e5


@dataclass(frozen=True)
class Boundary:
    """The edge of a set that holds the problem's, and is the same unless work was capped."""

    edge: _kernel.Edge
    tolerance: float
    """How far a point of the edge may be from the exact one."""
    binding: Mask
    """Which shells form the edge, (M,)."""

    def sample(self, most: int) -> Array:
        """At most so many points, from all along the edge."""
        points = self.edge.points
        return points[:: 1 + len(points) // most]


def trace(problem: Problem, effort: float = 1.0) -> Boundary | None:
    """Trace the shells, ignoring the joint bound. None proves that the set is empty.

    Many shells are traced a few spheres at a time, adding those that cut the edge found so far.
    Leaving spheres out only enlarges the set, so this may stop at any round.
    """
    lower, upper = problem.outer_box()
    if (lower > upper).any():
        return None
    walls = _walls(problem, lower, upper)
    count, dimension = problem.anchors.shape
    if count <= _ALL_AT_ONCE[dimension]:
        return _trace_some(problem, np.arange(count), problem.near, problem.far, walls)

    base = np.zeros((2, count), dtype=bool)
    base[:, spread(problem.anchors, dimension + 1 + 2 * problem.max_outliers)] = True
    if problem.groups is not None:  # the set is bounded only if more groups than outliers are in
        base[:, np.unique(problem.groups, return_index=True)[1][: problem.max_outliers + 1]] = True
    sides, work = base, 0
    probes = evenly_spaced(dimension, 26)
    for _ in range(_ROUNDS):
        rows = np.nonzero(sides.any(axis=0))[0]
        near, far = np.where(sides, [problem.near, problem.far], [[0.0], [np.inf]])[:, rows]
        boundary = _trace_some(problem, rows, near, far, walls)
        if boundary is None:
            return None
        if (work := work + int(sides.sum()) ** (dimension - 1) * len(rows)) > effort * _BUDGET:
            break
        cutting = _cutting(problem, boundary, probes, sides)
        if problem.max_outliers == 0:  # with outliers, a sphere off the edge still votes
            sides = base.copy()
            sides[:, rows] |= boundary.edge.touched[:, : len(rows)] > 0
        if not len(cutting) or sides.sum() >= _MAX_SPHERES:
            break
        sides.flat[cutting] = True
    return boundary


def _cutting(problem: Problem, boundary: Boundary, probes: Array, sides: Mask) -> Indices:
    """Flat indices into `sides` of the unused spheres that cut most off the edge."""
    count = min(_MOST_PROBES, _MOST_DISTANCES // len(problem.near))
    points = np.concatenate([boundary.edge.extremes(probes)[1], boundary.sample(count)])
    distances = problem.distances(points)
    distances = distances[problem.worst(problem.misses(distances)) > boundary.tolerance]
    depth = np.hstack([problem.near - distances, distances - problem.far])
    used = sides.ravel()
    if problem.groups is not None:  # a group that already votes against a point cannot vote again
        labels = np.tile(problem.groups, 2)
        depth[(depth[:, used] > boundary.tolerance) @ (labels[used, None] == labels)] = 0.0
    depth[:, used] = 0.0
    deepest = depth.max(axis=1)
    order = np.argsort(-deepest)[: np.count_nonzero(deepest > boundary.tolerance)]
    spheres = dict.fromkeys(depth.argmax(axis=1)[order].tolist())
    return np.array(list(spheres)[:_ADDED_PER_ROUND], dtype=np.intp)


@dataclass(frozen=True)
class _Walls:
    centres: Array
    near: Array
    far: Array
    bulge: float


def _walls(problem: Problem, lower: Array, upper: Array) -> _Walls | None:
    """Hold each slab of the workspace in a shell around a very distant centre."""
    walled = (lower == problem.lower) | (upper == problem.upper)
    if not walled.any():
        return None
    half = (upper - lower) / 2
    size = float(lengths(half)) + 1e-6
    distance = _WALL_DISTANCE * size
    bulge = size / _WALL_DISTANCE
    centres = (lower + upper) / 2 - distance * np.eye(len(half))[walled]
    return _Walls(centres, distance - half[walled] - bulge, distance + half[walled] + bulge, bulge)


def _trace_some(
    problem: Problem, rows: Indices, near: Array, far: Array, walls: _Walls | None
) -> Boundary | None:
    centres, budget = problem.anchors[rows], problem.max_outliers
    wall_count = 0
    if walls is not None:
        wall_count = len(walls.near)
        centres = np.concatenate([centres, walls.centres])
        near, far = np.concatenate([near, walls.near]), np.concatenate([far, walls.far])
    labels = np.arange(len(rows))
    if problem.groups is not None and budget:
        labels = np.unique(problem.groups[rows], return_inverse=True)[1]
    votes = [1] * len(rows) + [budget + 1]  # a wall is never an outlier
    groups = np.array([*labels.tolist(), *[len(rows)] * wall_count])
    edge = _kernel.Edge(centres, near, far, groups, np.array(votes), budget)
    if not len(edge.points):
        return None
    binding = np.zeros(len(problem.near), dtype=bool)
    binding[rows] = edge.touched[:, : len(rows)].any(axis=0)
    return Boundary(edge, 1e-9 + 8 * edge.error + (2 * walls.bulge if walls else 0.0), binding)
