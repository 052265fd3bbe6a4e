"""From what a clock or a calendar reads to UTC."""

import re
import zoneinfo
from datetime import datetime, timedelta, timezone, tzinfo

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables import values
from lfr_localizer.tables.headings import ColumnHeading
from lfr_localizer.tables.report import Times
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.daytime import DAY, Days, Read, days_between
from lfr_localizer.tables.times.parts import DateColumns

_OFFSET = re.compile(r'(?:UTC|GMT)? ?([-+\u2212])(0?\d|1[0-4]):?([0-5]\d)?', re.IGNORECASE)
_IN_HEADING = re.compile(r'(?:UTC|GMT)(?: ?[-+][\d:]+)?|[A-Z][a-z]+/[A-Z]\w+', re.IGNORECASE)
_EPOCH = datetime(1970, 1, 1)


def in_utc(table: Table, column: int, read: Read, *, is_time_of_day: bool) -> Read:
    """Return a reader of UTC, from one of local times.

    A time of day is on the date beside it, or else on the day of the run's other files. The zone
    is that of the cells, the option for this file, its heading, or the option for all.
    """
    dates = DateColumns(table) if is_time_of_day else None
    lacks_date = bool(dates and not dates.are_read)
    units, span = table.layout.units, table.layout.span
    stated = timezone.utc if any(map(values.states_zone, table.cells(column)[:1])) else None
    own = stated or zone_named(units.get('zone', '')) or _zone_in(table.headings[column])
    local = own or zone_named(units.get('any_zone', '')) or timezone.utc
    ahead = _ahead_of_utc(local, span[0] if span else 0)
    is_told = 'any_zone' in units if own is None else 'zone' in units
    table.report.times = Times(table.label(column), lacks_date, own is None, is_told, ahead)
    if local != timezone.utc:
        table.report.used[0] += f' (in {local})'
    if dates is None or dates.are_read:
        midnight = dates.midnight if dates else lambda _: 0
        return lambda row: (time := midnight(row) + read(row)) - _ahead_of_utc(local, time)
    days, shift = dates.checked(Days(table, read)), -ahead
    if span and (times := [days(row) + shift for row in table.sample]):
        if span[1] - span[0] > DAY + max(times) - min(times):
            raise table.error('the times have no dates, but the run lasts over a day; add them')
        shift += days_between((min(times), max(times)), span)
    return lambda row: days(row) + shift


def with_half_days(table: Table, read: Read) -> Read:
    """Return a reader that heeds a separate column of AM and PM, if there is one."""
    halves = (at for at in table.unused() if {*map(str.upper, table.cells(at))} <= {'AM', 'PM'})
    if (column := next(halves, None)) is None:
        return read
    table.use('half of the day', [column])

    def corrected(row: Row) -> int:
        day, time = divmod(read(row), DAY)
        afternoon = DAY // 2 if row.cells[column].upper() == 'PM' else 0
        return day * DAY + time % (DAY // 2) + afternoon

    return corrected


def zone_named(text: str) -> tzinfo | None:
    """Return the zone with a name such as UTC+2, -05:30 or Europe/Zurich; or None."""
    if text.upper() in ('UTC', 'GMT', 'Z'):
        return timezone.utc
    if found := _OFFSET.fullmatch(text):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(offset if found[1] == '+' else -offset)
    try:
        return zoneinfo.ZoneInfo(text) if '/' in text else None
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return None


def _zone_in(heading: ColumnHeading) -> tzinfo | None:
    return next(filter(None, map(zone_named, _IN_HEADING.findall(heading.text))), None)


def _ahead_of_utc(zone: tzinfo, local: int) -> int:
    offset = zone.utcoffset(_EPOCH + timedelta(seconds=local // SECOND)) or timedelta()
    return round(offset.total_seconds()) * SECOND
