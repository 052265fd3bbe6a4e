"""Try fitted parameters on the run: how large the regions are, and whether they hold elsewhere."""

import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.corrections.site import Site
from lfr_localizer.calibration.fit import fit_parameters
from lfr_localizer.calibration.playback import Stop, abridged, stops
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.region import Status
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse

_MEASURED = 51
_FOLDS, _UPDATES_PER_FOLD = 3, 200


@dataclass(frozen=True)
class Performance:
    size: float
    """The median of the regions, in m² or m³."""
    heading_span: float
    """The median, in radians."""
    inconsistent: float
    """The share of the updates whose ranges no position explains."""
    held: float | None
    """The share of the updates that held the truth, at places that were left out of the fit.

    None if there is no truth, or no second place.
    """


def try_out(samples: Samples, known: Mapping[str, object], settings: Settings) -> Performance:
    """`settings` were fitted to all the samples, given the `known` values."""
    samples = abridged(samples)
    times = samples.seconds[samples.evenly_spaced(_MEASURED)]
    rows = np.unique(np.searchsorted(samples.seconds, times, side='right') - 1)
    found = [stop.job.solve().estimate for stop in stops(samples, settings, rows, 'measuring')]
    can_hold_out = not samples.inferred and not Site(samples).is_one_spot
    return Performance(
        size=statistics.median(each.region.size or math.inf for each in found),
        heading_span=statistics.median(
            each.heading.span if each.heading else math.tau for each in found
        ),
        inconsistent=statistics.mean(each.region.status is Status.INCONSISTENT for each in found),
        held=_held_elsewhere(samples, known) if can_hold_out else None,
    )


def _held_elsewhere(samples: Samples, known: Mapping[str, object]) -> float:
    """Cut the places into strips, and try each with a fit to the others."""
    strips, held = Site(samples).strips(_FOLDS), list[bool]()
    for strip in range(_FOLDS):
        values, _ = fit_parameters(samples.where(strips != strip), known, _UPDATES_PER_FOLD)
        left_out = samples.where(strips == strip)
        rows = left_out.evenly_spaced(_UPDATES_PER_FOLD)
        held += (
            _holds(each, left_out) for each in stops(left_out, parse(values), rows, 'checking')
        )
    return statistics.mean(held)


def _holds(stop: Stop, samples: Samples) -> bool:
    """A true pose that keeps the bounds is held by the guarantee, so only the rest are solved.

    Where the target could be anywhere, nothing is claimed.
    """
    statement = stop.job.statement
    if statement is None or statement.problem is None:
        return True
    point = samples.targets[stop.row, : statement.problem.dimension]
    problem, yaw = statement.problem.around(point), np.nan_to_num(samples.yaws[stop.row])
    if problem.violation(0 * point[None], yaw)[0] <= 0 and problem.misfit().is_outvoted:
        return True
    return any(part.contains(point) for part in stop.job.solve().estimate.region.parts)
