"""From a log and its truth to parameters, and a report. docs/bounds.md gives the rule."""

import statistics
from collections.abc import Mapping
from dataclasses import dataclass

from lfr_localizer.calibration import screening
from lfr_localizer.calibration.corrections import fit_delay
from lfr_localizer.calibration.motion import fit_motion
from lfr_localizer.calibration.plausibility import doubts
from lfr_localizer.calibration.probe import Probe
from lfr_localizer.calibration.report import Outcome, report
from lfr_localizer.calibration.samples import Samples, pair, provisional
from lfr_localizer.calibration.selection import Fitter, choose, held_out
from lfr_localizer.errors import InputError
from lfr_localizer.logs.log import Log
from lfr_localizer.logs.truth import TrueYaw, Truth
from lfr_localizer.notices import Notices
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
    samples, known, warnings = _usable_samples(log, truth, given, notices)
    dimension = parse_partial(given).dimension
    known = {
        **(samples.fixed_positions() if keep_positions else {}),
        **fit_motion(samples, dimension),
        **known,
    }

    model, fitter = choose(samples, known), Fitter(samples, known)
    values = fitter.values(fitter.bound(model))
    settings, robust_size = parse(values), None
    if not model.outliers and len(samples.names) >= dimension + 2:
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
    log: Log, truth: Truth, given: Mapping[str, object], notices: Notices
) -> tuple[Samples, dict[str, object], list[str]]:
    """The samples at their true times; `given`, with the delay and failure codes; and warnings."""
    stated, known, warnings = parse_partial(given), dict(given), list[str]()

    def read(notices: Notices) -> Samples:
        samples = pair(log, provisional(known), truth, notices)
        if len(samples) < MIN_RANGES:
            raise InputError(
                f'only {len(samples)} ranges have a located anchor and a true position; '
                f'{MIN_RANGES} are needed'
            )
        return screening.with_heights(samples, stated)

    samples, quiet = read(notices), Notices(lambda _: None)
    if 'input.failure_codes' not in given and (codes := screening.failure_codes(samples)):
        known['input.failure_codes'] = sorted(codes)
        for code, rows in codes.items():
            senders = ', '.join(map(repr, samples.where(rows).names))
            warnings.append(
                f'anchor {senders} sent {code:g} in place of {rows.sum()} ranges: set aside as a '
                'failure code, which the node will skip too (input.failure_codes)'
            )
        samples = read(quiet)
    if 'input.delay' not in given:
        steady = screening.without_glitches(samples, given, stated, lambda _: None)
        known['input.delay'] = delay = fit_delay(steady, given, stated)
        samples = read(quiet) if delay else samples
    return screening.without_glitches(samples, given, stated, warnings.append), known, warnings
