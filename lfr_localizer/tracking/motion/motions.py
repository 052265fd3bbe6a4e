"""The kinds of motion that apply to an update. Each improves on those before it."""

from functools import partial

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.region import Region
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.motion.at_rest import AtRest
from lfr_localizer.tracking.motion.curved_earth import OnCurvedEarth
from lfr_localizer.tracking.motion.mounts import Mounted
from lfr_localizer.tracking.motion.odometer import Odometer
from lfr_localizer.tracking.motion.protocol import Motion, Snapshot, Solver
from lfr_localizer.tracking.motion.speed import BySpeed


class Motions:
    def __init__(
        self, settings: Settings, odometer: Odometer | None, earlier: Region | None
    ) -> None:
        # Outliers and smoothing both promise that a fault leaves with the window.
        heals = settings.max_outliers or settings.odometry.max_spikes or settings.smoothing.size > 1
        stays = not (settings.max_speed or heals)
        self._kinds: list[Motion | None] = [
            BySpeed(settings),
            odometer,
            Mounted() if settings.tags else None,
            AtRest(earlier) if stays and earlier and not earlier.is_empty else None,
            OnCurvedEarth(settings) if settings.geo.curved else None,
        ]

    def locate(self, table: Array, time: int, *, is_for_guess: bool = False) -> Snapshot:
        ranges = Snapshot(table, time, is_for_guess=is_for_guess)
        for kind in filter(None, self._kinds):
            kind.locate(ranges)
        return ranges

    def around(self, solve: Solver) -> Solver:
        for kind in filter(None, self._kinds):
            solve = partial(kind.bound, solve=solve)
        return solve
