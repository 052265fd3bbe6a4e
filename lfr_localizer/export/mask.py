"""The grid cells that the parts of a region touch."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.core.region import Region
from lfr_localizer.export.footprint import footprint

MAX_SIDE = 1000
"""The most cells along either axis."""
_SLACK = 1e-6
"""Cells. A point on the line between two cells marks both, however its reader rounds."""


@dataclass(frozen=True)
class Grid:
    origin: Array
    """The least corner of cell [0, 0], (2,)."""
    resolution: float
    """The side of a cell, in metres."""
    cells: Mask
    """Indexed by row and column. Rows go along y."""


def search_mask(region: Region, resolution: float) -> Grid:
    """Return a grid that marks every cell which may hold the target. With no region, none."""
    # The message holds the resolution as float32. Cells of any other size would drift from those
    # that its reader works out.
    side = float(np.float32(max(resolution, 1e-6)))
    if region.is_empty:
        return Grid(np.zeros(2), side, np.zeros((1, 1), dtype=bool))
    return cover([footprint(part.vertices) for part in region.parts], side)


def cover(outlines: list[Array], side: float) -> Grid:
    """Return a grid that marks the cells which convex, counter-clockwise outlines touch.

    Its lines are at multiples of `side`, and it has a spare cell all round. If that would take more
    than MAX_SIDE cells, `side` is doubled until it does not.
    """
    corners = np.vstack(outlines)
    lower, upper = corners.min(axis=0), corners.max(axis=0)
    while (upper - lower).max() > (MAX_SIDE - 4) * side:  # two spare cells, and two part cells
        side *= 2
    origin = (np.floor(lower / side) - 1) * side
    width, height = np.floor((upper - origin) / side).astype(int) + 2
    cells = np.zeros((height, width), dtype=bool)
    for outline in outlines:
        _mark(cells, (outline - origin) / side)
    return Grid(origin, side, cells)


def _mark(cells: Mask, outline: Array) -> None:
    """Mark each cell that a convex outline touches. The outline is in units of cells.

    Two convex shapes are apart only if an edge of one separates them. The cells' own edges give the
    bounding box, and each edge of the outline then rules out the cells that are wholly beyond it.
    """
    height, width = cells.shape
    left, bottom = np.maximum(np.floor(outline.min(axis=0) - _SLACK), 0).astype(int)
    right, top = np.minimum((outline.max(axis=0) + _SLACK).astype(int) + 1, (width, height))
    centres_x, centres_y = np.arange(left, right) + 0.5, np.arange(bottom, top)[:, None] + 0.5
    is_touched = np.ones((top - bottom, right - left), dtype=bool)
    for edge_x, edge_y in np.roll(outline, -1, axis=0) - outline:
        normal_x, normal_y = edge_y, -edge_x  # outward
        edge_offset = (outline @ [normal_x, normal_y]).max()
        # Along the normal, a cell's nearest corner lies this far before its centre.
        half_cell = (0.5 + _SLACK) * (abs(normal_x) + abs(normal_y))
        is_touched &= centres_x * normal_x + centres_y * normal_y <= edge_offset + half_cell
    cells[bottom:top, left:right] |= is_touched
