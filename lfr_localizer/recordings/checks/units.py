"""Settle units by geometry: ranges meet in a point only on the same scale as the anchors."""

from collections.abc import Iterable, Iterator
from statistics import median

import numpy as np

from lfr_localizer.errors import InputError
from lfr_localizer.recordings.checks.rounds import Rounds
from lfr_localizer.recordings.checks.scoring import Metric, Mistake, best_explanation
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.units import LENGTH_UNITS

_NEAR_A_METRE = (0.3048, 0.5, 0.9144, 1.8288)
"""A foot, a metre there and back, a yard and a fathom."""
_CLEARLY = 5
"""How many times better another unit must fit."""


def check_units(reports: list[FileReport], sample: Rounds) -> None:
    """Refuse metres that were only assumed, if the geometry is against them or a heading is odd.

    `reports` are those of every file of the run, the ranges' first.
    """
    sample = sample.with_at_least(2)
    if sample.rounds and (mistake := wrong_unit(reports, sample, ('mm', 'cm'), only_assumed=True)):
        raise InputError(mistake.advice)
    for report in reports:
        if report.odd_heading and not _confirms_metres(sample.with_at_least(3)):
            raise InputError(
                f'{report.source}: the heading {report.odd_heading!r} names no unit that is '
                'known, and the anchors do not settle it; give --range-unit'
            )


def wrong_unit(
    reports: list[FileReport], sample: Rounds, units: Iterable[str], *, only_assumed: bool
) -> Mistake[Rounds] | None:
    """Return which of these units the ranges or the anchors are in, if it fits clearly better.

    With `only_assumed`, a unit that was stated is believed.
    """
    if not sample.spread or sample.misfit <= max(sample.tolerance, 0.1 * sample.spread):
        return None
    return best_explanation(sample, _mistakes(reports, sample, units, only_assumed))


def _mistakes(
    reports: list[FileReport], sample: Rounds, units: Iterable[str], only_assumed: bool
) -> Iterator[Mistake[Rounds]]:
    def mistake(what: str, unit: str, option: str, undone: Rounds) -> Mistake[Rounds]:
        advice = (
            f"the ranges do not fit the anchors' spread of {sample.spread:.4g} m, but would if the "
            f'{what} were in {unit}; if so give {option}, or else state the units'
        )
        tolerance = float(np.clip(sample.tolerance / undone.spread, 0.03, 0.2))
        metric = Metric[Rounds](lambda each: each.misfit / each.spread, tolerance, _CLEARLY)
        return Mistake(advice, undone, [metric])

    is_bag = 'topics' in reports[0].roles
    assumed = {role for report in reports for role in report.assumed_units}
    if only_assumed:
        # From afar, any ranges that are nearly equal would fit some small unit.
        differ = median(float(np.ptp(each.ranges)) for each in sample.rounds) > 1.5 * sample.spread
        may_be_ranges, may_be_anchors = 'range' in assumed and differ, 'x' in assumed
    else:
        may_be_ranges, may_be_anchors = 'range' in assumed or is_bag, True
    for unit in units:
        factor = LENGTH_UNITS[unit]
        if may_be_ranges:
            scale = factor * sample.settings.input.scale
            option = f'-p input.scale:={scale:g}' if is_bag else f'--range-unit {unit}'
            yield mistake('ranges', unit, option, sample.scaled(ranges=factor))
        if may_be_anchors:
            option = f'--position-unit {unit}' if 'x' in assumed else 'their positions in metres'
            yield mistake("anchors' positions", unit, option, sample.scaled(places=factor))


def _confirms_metres(sample: Rounds) -> bool:
    """Return whether the ranges fit as metres, and in no similar unit fit better."""
    if not sample.rounds or sample.misfit > 2 * sample.tolerance:
        return False
    metrics = [Metric[Rounds](lambda each: each.misfit)]
    others = (Mistake('', sample.scaled(ranges=factor), metrics) for factor in _NEAR_A_METRE)
    return best_explanation(sample, others) is None
