"""Wrap a paving in a few convex parts: one per blob, and a chain of them along a ring or arc."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.core.covering.paving import Cells
from lfr_localizer.core.geometry.directions import following
from lfr_localizer.core.geometry.polytope import Polytope, make_polytope

MAX_PARTS = 16
_WELL_FILLED = 0.7


@dataclass(frozen=True, eq=False)
class _Piece:
    cells: Cells
    polytope: Polytope
    waste: float
    """The size of the polytope that no cell fills, or 0 if a cut would gain too little."""
    first_half: Mask
    """The cells on one side of the middle of the piece's long axis."""


def split(cells: Cells, normals: Array, offsets: Array, origin: Array) -> tuple[Polytope, ...]:
    """Polytopes within `normals @ (x - origin) <= offsets` that hold all the cells do there."""

    def wrap(some: Cells) -> _Piece:
        middle = some.centres.mean(axis=0)
        centred = some.centres - middle
        scatter = centred.T @ centred / len(some) + np.diag(some.half**2)
        faces = np.concatenate([normals, following(scatter)[2 * len(origin) :]])
        reach = some.reach(faces).max(axis=0)
        reach[: len(normals)] = np.minimum(reach[: len(normals)], offsets)
        polytope = make_polytope(faces, reach, origin)
        filled = len(some) * float(np.prod(2 * some.half))
        first_half = centred @ np.linalg.eigh(scatter)[1][:, -1] < 0
        loose = filled < _WELL_FILLED * polytope.size and 0 < first_half.sum() < len(some)
        waste = polytope.size - filled if loose and _is_bent(some, faces) else 0.0
        return _Piece(some, polytope, waste, first_half)

    pieces = [wrap(cells.where(blob)) for blob in _blobs(cells)]
    while len(pieces) < MAX_PARTS:
        worst = max(pieces, key=lambda piece: piece.waste)
        if worst.waste == 0:
            break
        pieces.remove(worst)
        pieces += [wrap(worst.cells.where(side)) for side in (worst.first_half, ~worst.first_half)]
    return tuple(piece.polytope for piece in pieces if not piece.polytope.is_empty)


def _is_bent(cells: Cells, normals: Array) -> bool:
    """Whether a chord between two extreme cells has its middle more than a cell from them all."""
    grid = _grid(cells)
    extremes = grid[np.unique((cells.centres @ normals.T).argmax(axis=0))]
    middles = (extremes[:, None] + extremes) / 2
    return bool(np.max(KDTree(grid).query(middles, p=np.inf)[0]) > 1)


def _grid(cells: Cells) -> Array:
    """Each cell's whole-number coordinates, (C, d)."""
    return np.asarray(np.rint((cells.centres - cells.centres[0]) / (2 * cells.half)))


def _blobs(cells: Cells) -> list[Mask]:
    """The connected groups of cells. Neighbouring groups are joined while there are too many."""
    grid, home = _grid(cells), np.arange(len(cells))
    while True:
        first, second = KDTree(grid).query_pairs(1.5, p=np.inf, output_type='ndarray').T
        links = sparse.coo_matrix((np.ones(len(first)), (first, second)), shape=(len(grid),) * 2)
        count, labels = connected_components(links, directed=False)
        if count <= MAX_PARTS:
            return [labels[home] == label for label in range(count)]
        grid, merged = np.unique(grid // 2, axis=0, return_inverse=True)
        home = merged.ravel()[home]
