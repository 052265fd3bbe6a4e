"""The models of motion that apply to an update, in an order that they rely on.

`BySpeed` sets the travel and the errors in turn. `ByOdometry` lowers them where it can, and sets
the turns. `Mounted` then reads those turns. From there on, models only add to the travel.
"""

from functools import partial

from lfr_localizer.core.region import Region
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.measurement import Measurement
from lfr_localizer.tracking.motion.at_rest import AtRest
from lfr_localizer.tracking.motion.curved_earth import OnCurvedEarth
from lfr_localizer.tracking.motion.located import LocatedRanges
from lfr_localizer.tracking.motion.model import MotionModel, Solver
from lfr_localizer.tracking.motion.mounts import Mounted
from lfr_localizer.tracking.motion.odometry import ByOdometry
from lfr_localizer.tracking.motion.odometry_log import OdometryLog
from lfr_localizer.tracking.motion.speed import BySpeed


class MotionModels:
    def __init__(
        self, settings: Settings, odometry: OdometryLog | None, earlier_region: Region | None
    ) -> None:
        self._models: list[MotionModel] = [BySpeed(settings)]
        if odometry:
            self._models.append(ByOdometry(settings, odometry))
        if settings.tags:
            self._models.append(Mounted())
        if earlier_region and AtRest.applies(settings, earlier_region):
            self._models.append(AtRest(earlier_region))
        if settings.geo.curved:
            self._models.append(OnCurvedEarth(settings))

    def locate(
        self,
        measurements: list[Measurement],
        time: int,
        *,
        is_for_guess: bool = False,
        outliers_by_anchor: bool = False,
    ) -> LocatedRanges:
        """Where each range was measured from, relative to the target at `time`."""
        ranges = LocatedRanges.of(measurements, time, is_for_guess, outliers_by_anchor)
        for model in self._models:
            model.locate(ranges)
        return ranges

    def improve(self, solver: Solver) -> Solver:
        """A solver that gives every model its say."""
        for model in self._models:
            solver = partial(model.solve, solver=solver)
        return solver
