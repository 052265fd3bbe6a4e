"""Columns that say yes or no."""

import math
import re
from collections.abc import Callable

from lfr_localizer.tables import values
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table

_YES = ('true', 't', 'yes', 'y', 'ok', 'valid', 'good', 'success', 'a')
_NO = ('false', 'f', 'no', 'n', 'bad', 'void', 'v')


def as_number(text: str) -> float | None:
    try:
        return number if math.isfinite(number := float(text.replace(',', '.'))) else None
    except ValueError:
        return None


def truth_of(text: str) -> bool | None:
    """Return whether a cell says yes, or None if it says neither. A and V are NMEA's."""
    if text.lower() in _YES:
        return True
    if text.lower() in _NO or values.is_failure(text):
        return False
    return None if (number := as_number(text)) is None else number != 0


def flag_reader(table: Table, column: int, wanted: str = '') -> Callable[[Row], bool]:
    """Return a test of whether a row's cell is `wanted`; or with that empty, calls the row good."""
    code = int(wanted, 16) if re.fullmatch(r'0x[0-9a-f]+', wanted.lower()) else as_number(wanted)

    def read(text: str) -> bool:
        if wanted.lower() not in ('', 'true', 'false'):
            is_code = code is not None and as_number(text) == code
            return is_code or text.casefold() == wanted.casefold()
        if (said := truth_of(text)) is None:
            raise ValueError(
                'says neither yes nor no; give what a usable row says with '
                '-p input.valid_value:=VALUE'
            )
        return said != (wanted.lower() == 'false')

    if not wanted and table.headings[column].is_negative:
        wanted = 'false'
    table.use('valid', [column], wanted or None)
    return table.reader(column, read)
