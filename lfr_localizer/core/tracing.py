"""Trace the edge of some shells, within a workspace and with a limit on the work.

kernel/tracing finds the arcs.
"""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, Indices, Mask, lengths, spread
from lfr_localizer.core.geometry.directions import evenly_spaced
from lfr_localizer.core.outline import Outline
from lfr_localizer.core.shells import Shells

_ALL_AT_ONCE = {2: 48, 3: 12}
"""The most shells traced together. The cost grows with their square in 2D and cube in 3D."""
_ROUNDS = 12
_ADDED_PER_ROUND = 10
_MOST_SPHERES = 96
_MOST_PROBES = 600
_MOST_DISTANCES = 30_000
_BUDGET = 600_000
"""The circles to sweep, times the shells that each is held against, in all the rounds."""
_WALL_DISTANCE = 1e5
"""How far away the centre of a wall's sphere is, in units of the set's size."""


@dataclass(frozen=True)
class Boundary:
    """The edge of a set that holds the shells' own, and is the same unless the work ran out."""

    edge: _kernel.Edge
    tolerance: float
    """How far a point of the edge may be from the exact one, in metres."""
    binding: Indices
    """The shells that form the edge."""

    def sample(self, most: int) -> Array:
        """At most so many points, from all along the edge."""
        points = self.edge.points
        return points[:: 1 + len(points) // most]


@dataclass(frozen=True)
class _Walls:
    """Shells around very distant centres, each of which holds one slab of the workspace."""

    centres: Array
    near: Array
    far: Array
    bulge: float
    """More than a sphere departs from its wall across the set."""


def trace(outline: Outline, share_of_budget: float = 1.0) -> Boundary | None:
    """Trace an outline's shells, without its ellipsoid. None proves that the set is empty."""
    lower, upper = outline.outer_box()
    if (lower > upper).any():
        return None
    shells, walls = outline.shells, _walls(outline, lower, upper)
    if len(shells) <= _ALL_AT_ONCE[outline.dimension]:
        return _trace_some(shells, np.arange(len(shells)), shells.near, shells.far, walls)
    return _trace_in_rounds(shells, walls, share_of_budget * _BUDGET)


def _trace_in_rounds(shells: Shells, walls: _Walls | None, budget: float) -> Boundary | None:
    """Trace a few spheres at a time, and add those that cut the edge found so far.

    Leaving a sphere out only enlarges the set, so this may stop at any round.
    """
    dimension = shells.anchors.shape[1]
    first_spheres = _first_spheres(shells)
    is_used, work = first_spheres, 0
    probes = evenly_spaced(dimension, 26)
    for _ in range(_ROUNDS):
        rows = np.nonzero(is_used.any(axis=0))[0]
        near = np.where(is_used[0], shells.near, 0.0)[rows]
        far = np.where(is_used[1], shells.far, np.inf)[rows]
        boundary = _trace_some(shells, rows, near, far, walls)
        if boundary is None:
            return None
        circles = int(is_used.sum()) ** (dimension - 1)
        work += circles * len(rows)
        if work > budget:
            break
        cutting = _cutting_spheres(shells, boundary, probes, is_used)
        if shells.max_outliers == 0:  # otherwise a sphere off the edge still outvotes others
            is_used = first_spheres.copy()
            is_used[:, rows] |= boundary.edge.touched[:, : len(rows)] > 0
        if not len(cutting) or is_used.sum() >= _MOST_SPHERES:
            break
        is_used.flat[cutting] = True
    return boundary


def _first_spheres(shells: Shells) -> Mask:
    """Enough to bound the set, (2, M). Row 0 is for the near spheres, and row 1 for the far."""
    dimension = shells.anchors.shape[1]
    is_used = np.zeros((2, len(shells)), dtype=bool)
    is_used[:, spread(shells.anchors, dimension + 1 + 2 * shells.max_outliers)] = True
    if shells.groups is not None:  # the set is bounded only by more groups than outliers
        first_of_each_group = np.unique(shells.groups, return_index=True)[1]
        is_used[:, first_of_each_group[: shells.max_outliers + 1]] = True
    return is_used


def _cutting_spheres(shells: Shells, boundary: Boundary, probes: Array, is_used: Mask) -> Indices:
    """Flat indices into `is_used` of the unused spheres that cut deepest into the edge."""
    count = min(_MOST_PROBES, _MOST_DISTANCES // len(shells))
    points = np.concatenate([boundary.edge.extremes(probes)[1], boundary.sample(count)])
    distances = shells.distances(points)
    is_infeasible = shells.worst_unexcused(shells.misses(distances)) > boundary.tolerance
    distances = distances[is_infeasible]

    depths = np.hstack([shells.near - distances, distances - shells.far])
    used = is_used.ravel()
    if shells.groups is not None:  # a group that already votes against a point cannot vote again
        labels = np.tile(shells.groups, 2)
        has_voted = (depths[:, used] > boundary.tolerance) @ (labels[used, None] == labels)
        depths[has_voted] = 0.0
    depths[:, used] = 0.0
    deepest = depths.max(axis=1)
    points_in_order = np.argsort(-deepest)[: np.count_nonzero(deepest > boundary.tolerance)]
    spheres = dict.fromkeys(depths.argmax(axis=1)[points_in_order].tolist())
    return np.array(list(spheres)[:_ADDED_PER_ROUND], dtype=np.intp)


def _walls(outline: Outline, lower: Array, upper: Array) -> _Walls | None:
    """For each axis on which the workspace cuts the set's box, from `lower` to `upper`.

    Across a box of radius s, a sphere of radius D departs from its tangent plane by s^2 / 2D. Each
    side moves out by twice that, so the shell holds the whole box.
    """
    is_walled = (lower == outline.lower) | (upper == outline.upper)
    if not is_walled.any():
        return None
    half = (upper - lower) / 2
    radius = float(lengths(half)) + 1e-6
    distance = _WALL_DISTANCE * radius
    bulge = radius / _WALL_DISTANCE
    centres = (lower + upper) / 2 - distance * np.eye(len(half))[is_walled]
    near = distance - half[is_walled] - bulge
    far = distance + half[is_walled] + bulge
    return _Walls(centres, near, far, bulge)


def _trace_some(
    shells: Shells, rows: Indices, near: Array, far: Array, walls: _Walls | None
) -> Boundary | None:
    """Trace the shells in `rows`, with these sides in place of their own."""
    centres, count = shells.anchors[rows], len(rows)
    groups = list(range(count))
    if shells.groups is not None and shells.max_outliers:
        groups = np.unique(shells.groups[rows], return_inverse=True)[1].tolist()
    if walls is not None:
        centres = np.concatenate([centres, walls.centres])
        near = np.concatenate([near, walls.near])
        far = np.concatenate([far, walls.far])
        groups += [count] * len(walls.near)
    cost_of_walls = shells.max_outliers + 1  # so that no outlier can excuse them
    edge = _kernel.Edge(
        centres=centres,
        near=near,
        far=far,
        groups=groups,
        group_costs=[1] * count + [cost_of_walls],
        max_outliers=shells.max_outliers,
    )
    if not len(edge.points):
        return None
    # A generous multiple of the errors. It grades witnesses and suspects, and moves no face.
    tolerance = 1e-9 + 8 * edge.error + (2 * walls.bulge if walls else 0.0)
    return Boundary(edge, tolerance, rows[edge.touched[:, :count].any(axis=0)])
