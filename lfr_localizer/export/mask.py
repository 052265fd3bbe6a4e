"""The grid cells that the parts of a region touch."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.core.region import Region
from lfr_localizer.export.footprint import footprint

MAX_SIDE = 1000


@dataclass(frozen=True)
class Grid:
    origin: Array
    """The least corner of cell [0, 0], (2,)."""
    resolution: float
    cells: Mask
    """Rows go along y."""


def search_mask(region: Region, resolution: float) -> Grid:
    step = float(np.float32(max(resolution, 1e-6)))  # as the message will hold it
    if region.is_empty:
        return Grid(np.zeros(2), step, np.zeros((1, 1), dtype=bool))
    return cover([footprint(part.vertices) for part in region.parts], step)


def cover(outlines: list[Array], step: float) -> Grid:
    """Cover convex outlines, with a clear border. Cells double in size until MAX_SIDE do."""
    lower, upper = np.vstack(outlines).min(axis=0), np.vstack(outlines).max(axis=0)
    while (upper - lower).max() > (MAX_SIDE - 4) * step:
        step *= 2
    origin = (np.floor(lower / step) - 1) * step
    width, height = np.floor((upper - origin) / step).astype(int) + 2
    cells = np.zeros((height, width), dtype=bool)
    for outline in ((each - origin) / step for each in outlines):
        left, bottom = np.maximum(np.floor(outline.min(axis=0) - 1e-6), 0).astype(int)
        right, top = np.minimum((outline.max(axis=0) + 1e-6).astype(int) + 1, (width, height))
        across, up = np.arange(left, right) + 0.5, np.arange(bottom, top)[:, None] + 0.5
        touched = np.ones((top - bottom, right - left), dtype=bool)
        for dx, dy in np.roll(outline, -1, axis=0) - outline:
            reach = (outline @ [dy, -dx]).max() + (0.5 + 1e-6) * (abs(dx) + abs(dy))
            touched &= across * dy - up * dx <= reach
        cells[bottom:top, left:right] |= touched
    return Grid(origin, step, cells)
