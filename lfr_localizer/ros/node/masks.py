"""The parts as an occupancy grid."""

import array
import math
import time

import numpy as np
from nav_msgs.msg import OccupancyGrid

from lfr_localizer.export.mask import search_mask
from lfr_localizer.ros.support import BUILD
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

_REPEAT_SECONDS = 5.0
_OCCUPIED = np.int8(100)


class Masks:
    """Seldom repeats a mask, because Nav2 logs a warning for each that it receives."""

    def __init__(self) -> None:
        self._last_content: object = None
        self._last_sent = -math.inf

    def __call__(self, estimate: TargetEstimate) -> OccupancyGrid | None:
        """Return the mask, or None if the same one was returned a moment ago."""
        message, now = _grid(estimate), time.monotonic()
        content = message.info.origin, message.info.resolution, message.info.width, message.data
        if content == self._last_content and now - self._last_sent < _REPEAT_SECONDS:
            return None
        self._last_content, self._last_sent = content, now
        return message


def _grid(estimate: TargetEstimate) -> OccupancyGrid:
    """Mark the cells that may hold the target, or with `keepout` those that cannot."""
    region, wanted = estimate.region, estimate.settings.search_mask
    grid = search_mask(region, wanted.resolution)
    is_inverted = wanted.keepout and not region.is_empty  # with no region, nowhere is barred
    marked = ~grid.cells if is_inverted else grid.cells
    message = OccupancyGrid(header=BUILD.header(estimate.time, estimate.settings.frame_id))
    message.info.map_load_time = message.header.stamp
    message.info.resolution = grid.resolution
    message.info.height, message.info.width = grid.cells.shape
    message.info.origin.position = BUILD.points(grid.origin[None])[0]
    message.data = array.array('b', (marked * _OCCUPIED).tobytes())
    return message
