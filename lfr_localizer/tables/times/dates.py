"""Dates, whose day, month and year may be in any order."""

import itertools
import re
from contextlib import suppress
from datetime import datetime, timezone
from functools import lru_cache

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables import values
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.daytime import DAY, Read

ORDERS = ('dmy', 'mdy', 'ymd')
SERIAL_DATES, SERIAL_1970 = range(36_526, 55_000), 25_569
"""A spreadsheet's days: those from 2000 to 2050, and the first of 1970."""
_CODES = {'d': ['%d'], 'm': ['%m', '%b', '%B'], 'y': ['%Y', '%y']}
_STAMP = re.compile(r'(.{6,20}?\d)[T_, ]+(\d\d?:\d\d.*)')
_YEARS = range(1970, 2100)


class Dates:
    """The order is the user's, the heading's, or the one that suits all these `texts`."""

    def __init__(self, table: Table, role: str, column: int, texts: set[str], order: str) -> None:
        self._layout, self._name = table.layout, f'{role}={table.label(column)}'
        marks = re.findall(r'dd|mm+|yy+', table.headings[column].text.lower())[:3]
        order = table.layout.units.get('order') or order or ''.join(mark[0] for mark in marks)
        self._stated = order if order in ORDERS else ''
        suiting = [each for each in ORDERS if all(each in _usual(text) for text in texts)]
        self._orders = suiting or ORDERS

    def midnight(self, text: str) -> int:
        """Return the start of a date, in nanoseconds since 1970."""
        if len(found := set(self._readings(text).values())) != 1:
            raise ValueError(self.why_unclear(text))
        return found.pop()

    def is_clear(self, text: str) -> bool:
        return len(set(self._readings(text).values())) == 1

    def why_unclear(self, text: str) -> str:
        """Return why a date has no single reading, and what to do."""
        options = [self._layout.advice(f'{self._name}:{order}') for order in self._readings(text)]
        if options:
            return f'needs the order of its day, month and year; give {" or ".join(options)}'
        return 'needs to be a date that exists, written like 2024-05-31 on every row'

    def _readings(self, text: str) -> dict[str, int]:
        if self._stated:
            return {order: at for order, at in _possible(text).items() if order == self._stated}
        return {order: at for order, at in _usual(text).items() if order in self._orders}


def split_stamp(text: str) -> tuple[str, str]:
    """Return the date, and the time of day if there is one."""
    return (found[1], found[2]) if (found := _STAMP.fullmatch(text)) else (text, '')


def is_date(text: str) -> bool:
    return bool(_possible(text))


def local_reader(table: Table, column: int) -> Read | None:
    """Return a reader of dates with times that are not ISO's; or None if the column has none."""
    stamps = [split_stamp(cell) for cell in table.cells(column)]
    if not (texts := {day for day, clock in stamps if clock and not _is_iso(day)}):
        return None
    dates = Dates(table, 'time', column, texts, '')

    def read(text: str) -> int:
        day, clock = split_stamp(text)
        if not clock or _is_iso(day):
            return values.nanoseconds(text, None, SECOND)
        return dates.midnight(day) + values.nanoseconds(f'1970-01-01 {clock}', None, SECOND)

    return table.reader(column, read)


def _is_iso(text: str) -> bool:
    return bool(re.fullmatch(r'\d{4}[-/]\d\d[-/]\d\d', text))


def _usual(text: str) -> dict[str, int]:
    """Return the likely readings. With points or a month's name, the day is first if it can be."""
    found = _possible(text)
    is_european = re.fullmatch(r'.*\.\d{4}|\d+\W?[A-Za-z].*', text) and 'dmy' in found
    return {'dmy': found['dmy']} if is_european else found


@lru_cache(maxsize=1024)
def _possible(text: str) -> dict[str, int]:
    """Return the midnight that a date means in each order. A day of the year follows its year."""
    if len(text) == 5 and text.isdecimal() and int(text) in SERIAL_DATES:  # or it has lost a zero
        return _possible(f'0{text}') | {'ymd': (int(text) - SERIAL_1970) * DAY}
    forms = [('ymd', '%Y %j')] + [
        (order, ' '.join(codes))
        for order in ORDERS
        for codes in itertools.product(*map(_CODES.__getitem__, order))
    ]
    if text.isdecimal():
        year = {6: '%y', 8: '%Y'}.get(len(text))
        forms = [(order, form.replace(' ', '')) for order, form in forms if year and year in form]
    spaced, found = ' '.join(re.findall(r'\d+|[^\W\d_]+', text[:40])), {}
    for order, form in forms:
        with suppress(ValueError):
            day = datetime.strptime(spaced, form).replace(tzinfo=timezone.utc)
            if day.year in _YEARS:
                found[order] = int(day.timestamp()) * SECOND
    return found
