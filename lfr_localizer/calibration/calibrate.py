"""From a log, and any truth, to parameters and a report. docs/calibration.md has the rule."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lfr_localizer.calibration.fit import fit_parameters, with_motion
from lfr_localizer.calibration.reference import screening
from lfr_localizer.calibration.reference.reference import Reference
from lfr_localizer.calibration.report.anchors import odd_anchors
from lfr_localizer.calibration.report.fitted import Fitted
from lfr_localizer.calibration.report.summary import report
from lfr_localizer.calibration.report.trust import reasons_to_distrust
from lfr_localizer.calibration.samples import provisional
from lfr_localizer.calibration.trials import try_out
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.recordings.log import Event
from lfr_localizer.recordings.truth import TrueYaw, Truth
from lfr_localizer.settings.parameters import parse

__all__ = ['MAX_RANGES', 'Calibration', 'calibrate', 'provisional']

MAX_RANGES = 1_000_000
_COPIED_UPDATES = 2000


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
    positions = samples.fixed_positions() if keep_positions else {}
    known = positions | with_motion(samples, reference.known)

    values, corrections = fit_parameters(samples, known, _COPIED_UPDATES)
    settings = parse(values)
    performance = try_out(samples, known, settings)

    fitted = Fitted(samples, corrections, settings, given)
    troubles = [
        *reasons_to_distrust(fitted, performance),
        *reference.troubles,
        *odd_anchors(fitted),
        *screening.spiky_anchors(samples, corrections.errors(samples)),
    ]
    if settings != settings.without_unused_bounds():
        advice = 'the likelihood bound uses neither smoothing nor noise, so leave those out'
        troubles.append(Trouble('', advice))
    return Calibration(values, troubles, report(fitted, performance), fitted)
