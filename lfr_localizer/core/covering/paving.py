"""Cover the set with small boxes, dropping a box only when none of its points is feasible.

Work is capped by the number of boxes. Stopping early leaves a looser cover, never a wrong one.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array, Mask, lengths
from lfr_localizer.core.geometry.polytope import box_of
from lfr_localizer.core.problem import ROUNDING, JointBound, Problem

_ENOUGH_CELLS = {2: 400, 3: 1500}
_MAX_LIVE_CELLS = 2500
_MAX_LEVELS = 28
_MAX_PAIRS = 200_000
"""The most cell-anchor pairs to keep, so that many anchors cost detail and not time."""
_TIGHT = 2e-3


@dataclass(frozen=True)
class Cells:
    """Equal boxes on a grid."""

    centres: Array
    """(C, d)"""
    half: Array
    """Half of each side, (d,)."""

    def __len__(self) -> int:
        return len(self.centres)

    def where(self, keep: Mask) -> 'Cells':
        return Cells(self.centres[keep], self.half)

    @property
    def padded(self) -> Array:
        """`half`, enlarged to close the cracks that rounding opens between neighbours."""
        return np.asarray(self.half + ROUNDING * (np.abs(self.centres).max(initial=0) + self.half))

    def reach(self, normals: Array) -> Array:
        """The largest s.x in each cell, (C, K)."""
        return self.centres @ normals.T + np.abs(normals) @ self.padded

    def within(self, normals: Array, offsets: Array) -> 'Cells':
        """Drop the cells that lie wholly beyond a face of `normals @ x <= offsets`."""
        return self.where((self.reach(-normals) + offsets).min(axis=1) >= 0)

    def split(self) -> 'Cells':
        """Halve the long sides."""
        long = self.half > 0.6 * self.half.max()
        half = np.where(long, self.half / 2, self.half)
        steps = np.array(list(itertools.product(*[(-1, 1) if cut else (0,) for cut in long])))
        return Cells((self.centres[:, None] + steps * half).reshape(-1, len(half)), half)


def pave(problem: Problem, normals: Array, offsets: Array) -> Cells:
    """Cover the set, which is known to satisfy `normals @ x <= offsets`."""
    lower, upper = box_of(normals, offsets)
    cells = Cells((lower + upper)[None] / 2, np.maximum(upper - lower, 1e-12) / 2)
    cells = cells.split().split().split()
    enough = min(_ENOUGH_CELLS[problem.dimension], _MAX_PAIRS // (4 * len(problem.near)))
    for _ in range(_MAX_LEVELS):
        cells = _survivors(problem, cells.split(), normals, offsets)
        if not 0 < len(cells) < enough:
            break
    return cells


def tighten(
    problem: Problem, cells: Cells, normals: Array, offsets: Array, witnesses: Array
) -> tuple[Array, Array]:
    """Keep splitting the cells that stand between a face and the best feasible point.

    Returns lower offsets, and more witnesses. The offsets are -inf if no cell survives.
    """
    settled = np.full(len(normals), -np.inf)
    most = min(_MAX_LIVE_CELLS, _MAX_PAIRS // (4 * len(problem.near)))
    for _ in range(_MAX_LEVELS):
        found = np.concatenate([witnesses, cells.centres[problem.violation(cells.centres) <= 0]])
        reach = np.minimum(cells.reach(normals), offsets)
        offsets = np.maximum(settled, reach.max(axis=0, initial=-np.inf))
        if len(found):
            heights = found @ normals.T
            witnesses = found[np.unique(heights.argmax(axis=0))]
            best = heights.max(axis=0)
            live = (reach > best + _TIGHT * (offsets - heights.min(axis=0))).any(axis=1)
            settled = np.maximum(settled, reach[~live].max(axis=0, initial=-np.inf))
            cells = cells.where(live)
        if not 0 < len(cells) <= most:
            break
        cells = _survivors(problem, cells.split(), normals, offsets)
    return offsets, witnesses


def _survivors(problem: Problem, cells: Cells, normals: Array, offsets: Array) -> Cells:
    """Drop the cells that are beyond a face, or that too many shells miss."""
    half = cells.padded
    cells = cells.within(normals, offsets)
    nearest, farthest = np.zeros((2, len(cells), len(problem.near)))
    for axis, side in enumerate(half):
        apart = np.abs(cells.centres[:, axis, None] - problem.anchors[:, axis])
        nearest += np.maximum(apart - side, 0.0) ** 2
        farthest += (apart + side) ** 2
    misses = np.maximum(problem.near - np.sqrt(farthest), np.sqrt(nearest) - problem.far)
    cells = cells.where(problem.worst(misses) <= 0)
    if problem.joint is None:
        return cells
    return cells.where(_may_meet(problem.anchors, problem.joint, cells.centres, half))


def _may_meet(anchors: Array, joint: JointBound, centres: Array, half: Array) -> Mask:
    """False for cells on which the ellipsoid's tangent plane w.u <= 1 fails throughout.

    A distance lies above its linearisation at the centre, by at most min(h^2 / 2D, 2h) at h away.
    """
    offsets = centres[:, None] - anchors
    distances = np.maximum(lengths(offsets), 1e-150)
    whitened = (joint.ranges - distances) @ joint.whitener.T
    usage = lengths(whitened)
    plane = whitened @ joint.whitener / np.maximum(usage, 1e-150)[:, None]
    slope = np.abs(((plane / distances)[:, None] @ offsets)[:, 0]) @ half
    radius = float(lengths(half))
    bend = np.maximum(plane, 0.0) * np.minimum(radius**2 / (2 * distances), 2 * radius)
    return np.asarray(usage * (1 - 1e-9) - slope - bend.sum(axis=1) <= 1)
