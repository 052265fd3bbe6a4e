"""From the cells of a column of ranges, or of travel times, to metres."""

import math
import re
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables import values
from lfr_localizer.tables.layout import Sound
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.units import LENGTH_UNITS, TIME_UNITS

_WAYS = {1: re.compile(r'oneway|1way|^owt'), 2: re.compile(r'twoway|2way|roundtrip|^(twt|rtt)')}


class Scale(NamedTuple):
    """A value in `unit` stands for `factor * value - offset` metres."""

    role: str
    unit: str
    factor: float
    offset: float = 0.0


def scale_of(table: Table, column: int, *, is_travel_time: bool = False) -> Scale:
    heading, sound = table.headings[column], table.layout.sound
    unit = table.layout.units.get('travel_time') or table.layout.units.get('range') or heading.unit
    if not (is_travel_time or unit in TIME_UNITS or (any(sound) and unit not in LENGTH_UNITS)):
        unit = table.length_unit('range', column)
        return Scale('range', unit, LENGTH_UNITS[unit])
    wanted = _missing(sound)
    if unit not in TIME_UNITS:
        pair = f'travel_time={table.label(column)}:ms'
        wanted.append(f'its unit, as in {table.layout.advice(pair)}')
    if wanted or not (unit and sound.speed and sound.ways):
        raise table.error(f'{heading.text!r} holds travel times; give {"; and ".join(wanted)}')
    if _WAYS[3 - sound.ways].search(heading.name):
        table.report.warn(
            f'{heading.text!r} disagrees with --travel', can_explain_contradictions=True
        )
    seconds, speed, turnaround = TIME_UNITS[unit] / SECOND, sound.speed, sound.turnaround or 0.0
    times = [seconds * t for t in map(value_reader(table, column, unit), table.sample) if t > 0]
    if times and median(times) <= turnaround:
        raise table.error(
            f'the travel times, about {median(times):.3g} s, are no longer than --turnaround '
            f'({turnaround:g} s); check the units of both'
        )
    return Scale('travel_time', unit, seconds * speed / sound.ways, turnaround * speed / sound.ways)


def value_reader(table: Table, column: int, unit: str) -> Callable[[Row], float]:
    """NaN where the cell says that the measurement failed."""
    number = table.number_reader(column, unit)
    return lambda row: math.nan if values.is_failure(row.cells[column]) else number(row)


def _missing(sound: Sound) -> list[str]:
    wanted = ['the speed in m/s, as in --sound-speed 1500'] * (not sound.speed)
    wanted += ['--travel one-way or --travel two-way'] * (not sound.ways)
    if sound.turnaround is None and sound.ways != 1:
        wanted.append("the beacon's delay, as in --turnaround 13ms, or 0 if the log is without it")
    return wanted
