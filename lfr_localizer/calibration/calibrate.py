"""From a log, and any truth, to parameters and a report. docs/bounds.md gives the rule."""

import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lfr_localizer.calibration.bounds.fitter import Fitter
from lfr_localizer.calibration.bounds.motion import fit_motion
from lfr_localizer.calibration.choice.holdout import held_out
from lfr_localizer.calibration.choice.probe import Probe
from lfr_localizer.calibration.choice.selection import choose
from lfr_localizer.calibration.reference import screening
from lfr_localizer.calibration.reference.anchors import with_anchors_moved
from lfr_localizer.calibration.reference.reference import Reference, wheels_of
from lfr_localizer.calibration.report.fitted import Fitted
from lfr_localizer.calibration.report.summary import Performance, report
from lfr_localizer.calibration.report.trust import reasons_to_distrust
from lfr_localizer.calibration.samples import Samples, provisional
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.recordings.log import Event
from lfr_localizer.recordings.truth import TrueYaw, Truth
from lfr_localizer.settings.parameters import parse, parse_partial

__all__ = ['MAX_RANGES', 'Calibration', 'calibrate', 'provisional']

MAX_RANGES = 1_000_000
_MEASURED = 101


@dataclass(frozen=True)
class Calibration:
    values: dict[str, object]
    """Every parameter, given or fitted."""
    troubles: list[Trouble]
    """To be shown before the report."""
    report: list[str]
    fitted: Fitted


def calibrate(
    log: Iterable[Event],
    truth: Truth | None,
    given: Mapping[str, object],
    notices: Notices,
    *,
    keep_positions: bool,
    true_yaw: TrueYaw | None = None,
) -> Calibration:
    """Fit corrections and bounds to a log.

    Args:
        log: Its events, in order of time. It is read several times.
        truth: The ground truth. With None, a path is fitted to the ranges in its place.
        given: The parameters that the user set, which keep their values.
        notices: Told of the ranges that are dropped.
        keep_positions: Whether anchors whose poses never moved are written as fixed.
        true_yaw: The robot's, if the truth has one.

    Raises:
        InputError: If the log is too short, or cannot determine what is not given.
    """
    reference = Reference(log, given, notices)
    samples = reference.from_truth(truth, true_yaw) if truth else reference.from_ranges()
    stated, known = parse_partial(given), reference.known
    dimension, wheels = stated.dimension, wheels_of(samples, stated)
    motion = fit_motion(samples, stated, wheels.turn_rate if wheels else 0.0)
    known = {**(samples.fixed_positions() if keep_positions else {}), **motion, **known}

    samples = with_anchors_moved(samples, given, stated)
    model, fitter = choose(samples, known), Fitter(samples, known)
    values = fitter.fit(model).values
    settings, robust_size = parse(values), None
    if not model.outliers and len(samples.anchors) >= dimension + 2:
        robust_size, _ = _medians(samples, values | {'max_outliers': 1})
    size, span = _medians(samples, values)
    performance = Performance(held_out(samples, known, model), size, robust_size, span)

    fitted = Fitted(samples, fitter.corrections, fitter.updates(model.smoothing), settings, given)
    troubles = [
        *reasons_to_distrust(fitted, performance.held),
        *reference.troubles,
        *screening.spiky_anchors(samples, fitter.corrections.errors(samples)),
    ]
    return Calibration(values, troubles, report(fitted, performance), fitted)


def _medians(samples: Samples, values: Mapping[str, object]) -> tuple[float, float]:
    """Return the median size of the regions, and the median span of the heading."""
    sizes, spans = Probe(samples, values).measure(_MEASURED)
    return float(statistics.median(sizes)), float(statistics.median(spans))
