"""Where a searcher should go next, in a region that changes as it goes."""

import math

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.errors import InputError
from lfr_localizer.export.mask import MAX_SIDE, cover

Cell = tuple[int, int]


class Search:
    """Visits cells that are fixed in the frame, so that progress outlives each region.

    A searcher in the middle of a cell is within half the `width` of all of it.
    """

    def __init__(self, width: float) -> None:
        self._side = max(width / math.sqrt(2), 1e-6)  # so that its diagonal is the width
        self._cells: set[Cell] = set()
        self._done: set[Cell] = set()

    def follow(self, outlines: list[Array], *, moving: bool) -> None:
        """Take the newest parts. A `moving` target can come back to a cell that they have left."""
        grid = cover(outlines, self._side)
        if grid.resolution > self._side:
            raise InputError(f'the region is over {MAX_SIDE} cells wide')
        found = np.argwhere(grid.cells.T) + np.rint(grid.origin / self._side).astype(int)
        self._cells = set(map(tuple, found.tolist()))
        if moving:
            self._done &= self._cells

    def wants(self, cell: Cell) -> bool:
        return cell in self._cells and cell not in self._done

    def nearest(self, position: Array) -> Cell | None:
        """Return the nearest cell that is still wanted, or None if the search is over."""
        left = sorted(self._cells - self._done)
        return left[int(lengths(self.middle(left) - position).argmin())] if left else None

    def finish(self, cell: Cell) -> None:
        self._done.add(cell)

    def middle(self, cells: Cell | list[Cell]) -> Array:
        """Return the centre of a cell in metres, (2,); or of each, (N, 2)."""
        return np.asarray(np.add(cells, 0.5) * self._side, dtype=float)
