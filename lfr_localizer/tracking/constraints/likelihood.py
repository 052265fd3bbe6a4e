"""`likelihood`: one bound on all the ranges held, in which a less certain range counts for less."""

from dataclasses import replace

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.constraints.box import Box
from lfr_localizer.core.constraints.likelihood import LikelihoodBound
from lfr_localizer.geodesy.curvature import walls
from lfr_localizer.geodesy.frame import frame_at
from lfr_localizer.settings.likelihood import USUAL_SIGMAS
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.constraints.kind import Stated
from lfr_localizer.tracking.motion.located import LocatedRanges

_SIGMA_OF_A_MOVE = 0.7
"""A move of 1 m in any direction of the plane changes a range by this many metres, RMS."""


def state(ranges: LocatedRanges, settings: Settings) -> Stated:
    if not settings.likelihood.is_set:
        return Stated(None, ranges)
    return Stated(bound_on(ranges, settings), rest=None)


def bound_on(ranges: LocatedRanges, settings: Settings) -> LikelihoodBound:
    rule, anchors = settings.likelihood, ranges.anchors_from_mid_height(settings)
    by_height = _change_by_height(anchors[:, 2], ranges.measured, settings.height_error)
    moves = np.sqrt(own_travel(ranges) ** 2 + ranges.anchor_errors**2 + by_height**2)
    sensor_sigmas = (ranges.far - ranges.near) / (2 * USUAL_SIGMAS)

    by_anchor = ranges.outliers_by_anchor or not settings.max_outliers
    return LikelihoodBound(
        anchors=anchors,
        levers=ranges.levers[:, :2],
        measured=ranges.measured,
        sigmas=np.hypot(sensor_sigmas, _SIGMA_OF_A_MOVE * moves),
        groups=replace(ranges, outliers_by_anchor=by_anchor).outlier_groups(),
        workspace=_workspace(ranges, settings),
        common_sigma=rule.common_sigma,
        level=rule.level or 0.0,
        max_misfits=(rule.max_short_misfit, rule.max_long_misfit),
        max_outliers=settings.max_outliers,
        slack=_travel_since_newest(ranges, settings),
    )


def own_travel(ranges: LocatedRanges) -> Array:
    """How far the antenna may have moved from each range until the newest."""
    travel = ranges.total_travel
    return np.asarray(travel - travel.min())


def _travel_since_newest(ranges: LocatedRanges, settings: Settings) -> Array:
    """No range has checked this motion, so it is allowed for in full.

    It moves the newest range's antenna by its travel. An unknown turn swings the others around
    that one, along a chord.
    """
    newest = ranges.total_travel.argmin()
    seconds = (np.abs(ranges.ages) + ranges.time_errors).min()
    turn = min(ranges.turn_errors.min(), settings.turn_rate * seconds)
    arms = lengths((ranges.levers - ranges.levers[newest])[:, :2])
    return np.asarray(ranges.total_travel[newest] + arms * min(turn, 2.0))


def _workspace(ranges: LocatedRanges, settings: Settings) -> Box:
    """On a curved Earth the corners have no floor, so take the one within reach of the anchors."""
    lower, upper = settings.corners
    if settings.geo.curved and settings.dimension == 3 and settings.workspace.z:
        reach = np.median(np.abs(ranges.measured))
        around = ranges.anchors.min(axis=0) - reach, ranges.anchors.max(axis=0) + reach
        floor, _ = walls(frame_at(*settings.geo.datum), *around, *settings.workspace.z)
        lower = np.append(lower[:2], min(floor, upper[2]))
    return Box(lower, upper)


def _change_by_height(rises: Array, measured: Array, error: float) -> Array:
    """An error in the height changes a range by that times the sine of its slope."""
    return np.asarray(
        error * np.minimum((np.abs(rises) + error / 2) / (np.abs(measured) + 1e-9), 1)
    )
