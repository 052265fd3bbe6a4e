"""Settle units by geometry: ranges meet in a point only on the same scale as the anchors."""

from collections.abc import Iterable
from statistics import median

import numpy as np

from lfr_localizer.errors import InputError
from lfr_localizer.recordings.checks.rounds import Round, allowance, misfit, spread
from lfr_localizer.recordings.recording import Recording
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.units import LENGTH_UNITS

_NEAR_A_METRE = (0.3048, 0.5, 0.9144, 1.8288)
"""A foot, a metre there and back, a yard and a fathom."""
_CLEARLY = 5
"""How many times better another unit must fit."""


def check_units(recording: Recording, rounds: list[Round], settings: Settings) -> None:
    """Refuse metres that were only assumed, if the geometry is against them or a heading is odd."""
    rounds = [each for each in rounds if len(each.names) > 1]
    if rounds and (advice := better_unit(recording, rounds, settings, ('mm', 'cm'), assumed=True)):
        raise InputError(advice)
    for report in recording.ranges:
        if report.odd_heading and not _confirm_metres(rounds, settings):
            raise InputError(
                f'{report.source}: the heading {report.odd_heading!r} names no unit that is '
                'known, and the anchors do not settle it; give --range-unit'
            )


def better_unit(
    recording: Recording,
    rounds: list[Round],
    settings: Settings,
    units: Iterable[str],
    *,
    assumed: bool,
) -> str | None:
    """Advice, if another unit fits clearly better. With `assumed`, stated units are believed."""
    size, allowed, now = spread(rounds), allowance(rounds, settings), misfit(rounds, settings)
    if now <= max(allowed, 0.1 * size) or not size:
        return None
    is_bag = 'topics' in recording.ranges[0].roles
    open_roles = {role for report in recording.reports for role in report.assumed_units}
    # From afar, any ranges that are nearly equal would fit some small unit.
    differ = median(float(np.ptp(each.ranges)) for each in rounds) > 1.5 * size
    may_scale_ranges = (
        ('range' in open_roles and differ) if assumed else ('range' in open_roles or is_bag)
    )
    trials = []
    for unit in units:
        factor = LENGTH_UNITS[unit]
        if may_scale_ranges:
            error = misfit([each.scaled(ranges=factor) for each in rounds], settings)
            option = (
                f'-p input.scale:={factor * settings.input.scale:g}'
                if is_bag
                else f'--range-unit {unit}'
            )
            trials.append((error, size, 'ranges', unit, option))
        if not assumed or 'x' in open_roles:
            error = misfit([each.scaled(places=factor) for each in rounds], settings)
            option = f'--position-unit {unit}' if 'x' in open_roles else 'their positions in metres'
            trials.append((error, factor * size, "anchors' positions", unit, option))
    fitting = [
        (error / extent, what, unit, option)
        for error, extent, what, unit, option in trials
        if error <= min(max(allowed, 0.03 * extent), 0.2 * extent)
        and _CLEARLY * error / extent < now / size
    ]
    if not fitting:
        return None
    _, what, unit, option = min(fitting)
    return (
        f"the ranges do not fit the anchors' spread of {size:.4g} m, but would if the {what} "
        f'were in {unit}; if so give {option}, or else state the units'
    )


def _confirm_metres(rounds: list[Round], settings: Settings) -> bool:
    decisive = [each for each in rounds if len(each.names) > 2]
    if not decisive:
        return False
    rivals = ([each.scaled(ranges=factor) for each in decisive] for factor in _NEAR_A_METRE)
    limit = min(2 * allowance(decisive, settings), *(misfit(each, settings) for each in rivals))
    return misfit(decisive, settings) <= limit
