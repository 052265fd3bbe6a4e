"""From a log and its truth to parameters, and a report. docs/bounds.md gives the rule."""

import statistics
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.calibration.bounds.fitter import Fitter
from lfr_localizer.calibration.bounds.motion import fit_motion, top_speed
from lfr_localizer.calibration.bounds.odometry import Wheels
from lfr_localizer.calibration.choice.probe import Probe
from lfr_localizer.calibration.choice.selection import choose, held_out
from lfr_localizer.calibration.corrections.ranges import fit_delay
from lfr_localizer.calibration.reference import screening
from lfr_localizer.calibration.reference.samples import Samples, pair, provisional
from lfr_localizer.calibration.report.doubts import doubts
from lfr_localizer.calibration.report.summary import Outcome, report
from lfr_localizer.errors import InputError
from lfr_localizer.notices import QUIET, Notices
from lfr_localizer.recordings.log import Log
from lfr_localizer.recordings.truth import TrueYaw, Truth
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse, parse_partial

__all__ = ['MAX_RANGES', 'Calibration', 'calibrate', 'provisional']

MIN_RANGES, MAX_RANGES = 40, 1_000_000
_LEAST_HELD = 0.99
_MEASURED = 101


@dataclass(frozen=True)
class Calibration:
    values: dict[str, object]
    """Every parameter, given or fitted."""
    warnings: list[str]
    """To be shown before the report."""
    report: list[str]


def calibrate(
    log: Log,
    truth: Truth,
    given: Mapping[str, object],
    notices: Notices,
    *,
    keep_positions: bool,
    true_yaw: TrueYaw | None = None,
) -> Calibration:
    """With `keep_positions`, anchors whose poses never moved are written as fixed."""
    samples, known, warnings = _usable_samples(log, truth, true_yaw, given, notices)
    stated = parse_partial(given)
    dimension, wheels = stated.dimension, _wheels(samples, stated)
    motion = fit_motion(samples, stated, wheels.turn_rate if wheels else 0.0)
    known = {**(samples.fixed_positions() if keep_positions else {}), **motion, **known}

    model, fitter = choose(samples, known), Fitter(samples, known)
    values = fitter.fit(model).values
    settings, robust_size = parse(values), None
    if not model.outliers and len(samples.anchors) >= dimension + 2:
        robust_size = _median_size(samples, values | {'max_outliers': 1})
    size = _median_size(samples, values)
    outcome = Outcome(held_out(samples, known, model), size, robust_size)

    errors = fitter.corrections.errors(samples)
    screening.name_spiky_anchors(samples, errors, warnings.append)
    distrust = [f'do not trust this fit: {why}' for why in doubts(samples, errors, settings, given)]
    if outcome.held < _LEAST_HELD:
        distrust.append(
            f'do not trust this fit: it fails its own hold-out, where {outcome.percent} of updates '
            'held the truth; record for longer, or allow for a wrong anchor with max_outliers'
        )
    return Calibration(values, distrust + warnings, report(samples, settings, given, outcome))


def _median_size(samples: Samples, values: Mapping[str, object]) -> float:
    return float(statistics.median(Probe(samples, values).sizes(_MEASURED)))


def _usable_samples(
    log: Log, truth: Truth, true_yaw: TrueYaw | None, given: Mapping[str, object], notices: Notices
) -> tuple[Samples, dict[str, object], list[str]]:
    """The samples at their true times; `given`, with the delay and failure codes; and warnings."""
    stated, known, warnings = parse_partial(given), dict(given), list[str]()

    def read(notices: Notices) -> Samples:
        samples = pair(log, provisional(known), truth, true_yaw, notices)
        if len(samples) < MIN_RANGES:
            raise InputError(
                f'only {len(samples)} ranges have a located anchor and a true position; '
                f'{MIN_RANGES} are needed'
            )
        return _with_yaws(screening.with_heights(samples, stated), stated)

    samples = read(notices)
    if 'input.failure_codes' not in given and (codes := screening.failure_codes(samples)):
        known['input.failure_codes'] = sorted(codes)
        for code, rows in codes.items():
            senders = ', '.join(map(repr, samples.where(rows).anchors))
            warnings.append(
                f'anchor {senders} sent {code:g} in place of {rows.sum()} ranges: set aside as a '
                'failure code, which the node will skip too (input.failure_codes)'
            )
        samples = read(QUIET)
    if 'input.delay' not in given:
        steady = screening.without_glitches(samples, given, stated, lambda _: None)
        known['input.delay'] = delay = fit_delay(steady, given, stated)
        samples = read(QUIET) if delay else samples
    return screening.without_glitches(samples, given, stated, warnings.append), known, warnings


def _wheels(samples: Samples, stated: Settings) -> Wheels | None:
    if not samples.odometry and not stated.odometry.topic:
        return None
    speed = stated.max_speed or top_speed(samples, stated.dimension, 99)
    return Wheels(samples, speed, stated.dimension)


def _with_yaws(samples: Samples, stated: Settings) -> Samples:
    """Where the truth has no yaw, take the one that odometry implies."""
    if not np.isnan(samples.yaws).any():
        return samples
    if wheels := _wheels(samples, stated):
        return replace(samples, yaws=wheels.implied_yaws(samples))
    if samples.mounts[:, :2].any():
        raise InputError("to calibrate mounted tags, give the truth's yaw, or the robot's odometry")
    return samples
