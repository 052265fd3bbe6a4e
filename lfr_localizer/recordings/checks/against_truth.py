"""Is the truth in the anchors' frame and unit? Then its distances to them are about the ranges."""

import functools
import shlex
from statistics import median

import numpy as np

from lfr_localizer.errors import InputError
from lfr_localizer.notices import Trouble
from lfr_localizer.recordings.checks.rounds import Round, longest_arm
from lfr_localizer.recordings.checks.scoring import Metric, Mistake, best_explanation
from lfr_localizer.recordings.truth import Truth
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.units import LENGTH_UNITS

_BIAS, _SCALE_ERROR = 0.7, 0.05
"""Metres, and a share of the range, by which a sensor may be off before it is calibrated."""


def check_truth(
    truth: Truth, frame: str, report: FileReport, rounds: list[Round], settings: Settings
) -> None:
    """Refuse a truth that does not fit the ranges, if its unit or its frame explains that.

    A frame of another name is often the same frame, so one that fits gets only a warning.
    """
    excess = functools.cache(lambda scale: _excess(truth, rounds, settings, scale))
    if 'x' in report.assumed_units:
        mistakes = [
            Mistake(
                f'{report.source} does not fit the ranges, but would if it were in {unit}; '
                f'give --truth-unit {unit}, or --truth-unit m if it is not',
                LENGTH_UNITS[unit],
                [Metric(excess, tolerance=0.0)],
            )
            for unit in ('mm', 'cm')
        ]
        if mistake := best_explanation(1.0, mistakes):
            raise InputError(mistake.advice)
    if frame in ('', settings.frame_id.lstrip('/')):
        return
    problem = f'{report.source} is in frame {frame!r}, but frame_id is {settings.frame_id!r}'
    if excess(1.0) > 0:
        raise InputError(
            f"{problem}, and it does not fit the ranges; give a truth in the anchors' frame, or "
            f'-p {shlex.quote(f"frame_id:={frame}")} if that is theirs'
        )
    report.troubles.append(Trouble('', f'{problem}; they are taken to be the same frame'))


def _excess(truth: Truth, rounds: list[Round], settings: Settings, scale: float) -> float:
    """Return the metres by which the median anchor's usual error is implausibly large, or 0."""
    errors: dict[str, list[float]] = {}
    for each in rounds:
        if position := truth(each.time):
            target = scale * np.array(position)
            if np.isnan(target[2]):
                target[2] = np.mean(settings.workspace.z or each.places[:, 2])
            ranges = each.corrected(settings)
            gaps = np.abs(ranges - np.linalg.norm(each.places - target, axis=1))
            for name, gap in zip(each.names, gaps - _SCALE_ERROR * ranges, strict=True):
                bound = max(map(abs, settings.error_limits(name) or [0.0]))
                errors.setdefault(name, []).append(gap - max(_BIAS, bound) - longest_arm(settings))
    by_anchor = sorted(map(median, errors.values()))
    return max(float(by_anchor[len(by_anchor) // 2]), 0.0) if by_anchor else 0.0
