"""The one way from the cells of a table to ranges in metres, for a log and for a survey alike.

A reader finds its columns and makes a `range_column` of each, which settles the unit and converts
travel times. It leaves rows out with `skip_invalid` and `skip_failed`, and reads `measurements`.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import median
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND, Position
from lfr_localizer.recordings.codes import FailureCodes
from lfr_localizer.recordings.csv.tags import mapped_column
from lfr_localizer.settings.model import Input
from lfr_localizer.tables import values
from lfr_localizer.tables.flags import flag_reader
from lfr_localizer.tables.layout import Sound
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.clock import lacks_time
from lfr_localizer.tables.units import LENGTH_UNITS, TIME_UNITS

_ONE_WAY = re.compile(r'oneway|1way|^owt')
_TWO_WAY = re.compile(r'twoway|2way|roundtrip|^(twt|rtt)')


class Conversion(NamedTuple):
    """A value in `unit` stands for `factor * value - offset` metres."""

    role: str
    """`range` or `travel_time`."""
    unit: str
    factor: float
    offset: float = 0.0


class RangeColumn(NamedTuple):
    """One column of ranges or of travel times, and whose they are."""

    at: int
    value_of: Callable[[Row], float]
    """Returns the number as it is written, or NaN if the measurement failed."""
    conversion: Conversion
    anchor_of: Callable[[Row], str]
    position_of: Callable[[Row], Position] | None = None
    """Returns the anchor's, if the row has one."""
    ids_at: int | None = None
    """The column that names the anchor, if one does."""


class MeasuredCell(NamedTuple):
    """One cell of a `RangeColumn`."""

    row: Row
    column: RangeColumn
    anchor: str
    metres: float
    """NaN if it failed."""


def range_column(
    table: Table, at: int, anchor_of: Callable[[Row], str], *, is_travel_time: bool = False
) -> RangeColumn:
    """Settle what the numbers in a column mean.

    They are travel times if the caller, their unit or the options say so.

    Raises:
        InputError: If the unit is unknown, or the options lack what travel times need.
    """
    units, has_sound_options = table.layout.units, any(table.layout.sound)
    unit = units.get('travel_time') or units.get('range') or table.headings[at].unit
    if is_travel_time or unit in TIME_UNITS or (has_sound_options and unit not in LENGTH_UNITS):
        conversion = _from_travel_time(table, at, unit)
    else:
        unit = table.length_unit('range', at)
        conversion = Conversion('range', unit, LENGTH_UNITS[unit])
    return RangeColumn(at, _value_reader(table, at, conversion.unit), conversion, anchor_of)


def skip_invalid(table: Table, source: Input, *, by_heading: bool) -> None:
    """Leave out the rows that a column calls invalid.

    That column is the one which the user names; or with `by_heading`, else one headed `valid`.
    """
    at = mapped_column(table, 'valid', source.valid)
    if at is None and (by_heading or 'valid' in table.layout.columns):
        at = table.column('valid')
    if at is not None and (source.valid or any(table.cells(at))):
        is_valid = flag_reader(table, at, source.valid_value)
        table.skip(lambda row: not is_valid(row), 'invalid rows')


def skip_failed(table: Table, columns: Sequence[RangeColumn], ids: Sequence[int]) -> None:
    """Leave out the rows with no range that also lack their time, or one of these `ids`."""
    is_untimed, codes = lacks_time(table), FailureCodes(table.layout.no_range)

    def has_failed(row: Row) -> bool:
        is_unnamed = any(map(values.is_missing, [row.cells[at] for at in ids]))
        if not (is_unnamed or is_untimed(row)):
            return False
        numbers = (column.value_of(row) for column in columns)
        return not any(0 < number < math.inf and not codes.skips(number) for number in numbers)

    table.skip(has_failed, 'failed rows')


def measurements(
    rows: Iterable[Row], columns: Sequence[RangeColumn], codes: FailureCodes, *, skip_blanks: bool
) -> Iterator[MeasuredCell]:
    """Yield the range in each of these columns, row by row, unless it is one of the `codes`."""
    for row in rows:
        for column in columns:
            if skip_blanks and not row.cells[column.at]:
                continue
            anchor, value = column.anchor_of(row), column.value_of(row)
            if not codes.skips(value):
                metres = value * column.conversion.factor - column.conversion.offset
                yield MeasuredCell(row, column, anchor, metres)


def _value_reader(table: Table, at: int, unit: str) -> Callable[[Row], float]:
    number = table.number_reader(at, unit)
    return lambda row: math.nan if values.is_failure(row.cells[at]) else number(row)


def _from_travel_time(table: Table, at: int, unit: str | None) -> Conversion:
    heading, sound = table.headings[at], table.layout.sound
    wanted = _missing_options(sound)
    if unit not in TIME_UNITS:
        pair = f'travel_time={table.label(at)}:ms'
        wanted.append(f'its unit, as in {table.layout.advice(pair)}')
    if wanted or not (unit and sound.speed and sound.ways):
        raise table.error(f'{heading.text!r} holds travel times; give {"; and ".join(wanted)}')
    other_way = _TWO_WAY if sound.ways == 1 else _ONE_WAY
    if other_way.search(heading.name):
        table.report.warn(
            f'{heading.text!r} disagrees with --travel', can_explain_contradictions=True
        )
    seconds, speed, turnaround = TIME_UNITS[unit] / SECOND, sound.speed, sound.turnaround or 0.0
    times = [seconds * t for t in map(_value_reader(table, at, unit), table.sample) if t > 0]
    if times and median(times) <= turnaround:
        raise table.error(
            f'the travel times, about {median(times):.3g} s, are no longer than --turnaround '
            f'({turnaround:g} s); check the units of both'
        )
    factor, offset = seconds * speed / sound.ways, turnaround * speed / sound.ways
    return Conversion('travel_time', unit, factor, offset)


def _missing_options(sound: Sound) -> list[str]:
    wanted = []
    if not sound.speed:
        wanted.append('the speed in m/s, as in --sound-speed 1500')
    if not sound.ways:
        wanted.append('--travel one-way or --travel two-way')
    if sound.turnaround is None and sound.ways != 1:
        wanted.append("the beacon's delay, as in --turnaround 13ms, or 0 if the log is without it")
    return wanted
