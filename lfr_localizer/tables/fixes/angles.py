"""Read a latitude or a longitude, whose parts may be in several columns."""

import math
import re
from functools import cached_property

from lfr_localizer.geodesy.degrees import parse_degrees
from lfr_localizer.tables import values
from lfr_localizer.tables.fixes.angle_columns import WHOLE, AngleColumns, letters_in
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table

_PACKED = re.compile(r'(\d{4,5}|[4-9]\d\d)([.,]\d*)? ?[NSEW]?')
_SCALES = {'rad': 180 / math.pi, 'e7': 1e-7, 'semicircle': 180 / 2**31}
_UNDER_A_DEGREE = re.compile(r'0+ .*[1-9][^NSEWnsew]*')
_MINUS = ('-', '\u2212')


class Angle:
    """`role` is latitude or longitude. Calling it gives degrees, or NaN if any part is blank."""

    def __init__(self, table: Table, role: str, column: int) -> None:
        self._table, self._role = table, role
        self._unit = unit = table.stated_unit(role, column) or ''
        if 'dd.mm' in unit:
            raise table.error(
                f'{table.label(column)!r} has minutes after the point; write them apart'
            )
        self.columns = found = AngleColumns(table, role, column, is_scaled=unit in _SCALES)
        self._sides = found.sides
        self._number = table.number_reader(column, 'mm') if unit in _SCALES else None
        cells = [cell for cell in table.cells(column) if not values.is_missing(cell)]
        self.is_packed = 2 * sum(bool(_PACKED.fullmatch(cell)) for cell in cells) > len(cells)
        """As NMEA runs degrees and minutes together. A spreadsheet drops their leading zeros."""
        sense = f'positive to the {self._sides[1]}' if found.is_reversed else ''
        table.use(
            role,
            [at for at in (*found.numbers, found.hemisphere) if at is not None],
            unit if self._number else sense,
        )

    def __call__(self, row: Row) -> float:
        if self._number:
            return _SCALES[self._unit] * self._number(row)
        cells = [row.cells[at] for at in self.columns.numbers]
        if any(map(values.is_missing, cells)):
            return math.nan
        if (signed := _with_sign_first(cells)) is None:
            raise self._table.error(f'{" ".join(cells)[:60]!r} has a sign after its degrees', row)
        *whole, last = signed
        whole = [found[1] if (found := WHOLE.fullmatch(cell)) else cell for cell in whole]
        text = ' '.join([*whole, last])
        side = self._sides[1] if self.columns.is_reversed else ''
        if (at := self.columns.hemisphere) is not None:
            if values.is_missing(row.cells[at]):
                return math.nan
            side = self._side_in(row, at)
            text = text.lstrip('-\u2212') if side == self._sides[1] else text
        elif whole and not side and _UNDER_A_DEGREE.fullmatch(text):
            self._check_zero(row)
        is_ddmm, ends_in_side = self._unit.startswith('ddmm'), text[-1:].isalpha()
        if is_ddmm and not (side or ends_in_side):
            side = self._sides[1] if text.startswith('-') else self._sides[0]
            text = text.lstrip('+-')
        if (self.is_packed or is_ddmm) and (side or ends_in_side) and not whole:
            text = re.sub(r'\d+', lambda digits: digits[0].zfill(4), text, count=1)
        try:
            return parse_degrees(text if ends_in_side else text + side, self._sides)
        except ValueError as error:
            label = self._table.label(self.columns.numbers[0])
            unit = 'e7' if re.search(r'\d{6}', text.partition('.')[0]) else 'ddmm'
            scaled = self._table.layout.advice(f'{self._role}={label}:{unit}')
            hint = ''
            if 'beyond' in str(error):
                hint = f'; give its unit (ddmm, e7 or semicircles), as in {scaled}'
            raise self._table.error(f'{label} {(text + side)[:60]!r} {error}{hint}', row) from None

    @cached_property
    def _has_minus_one(self) -> bool:
        return any('-1' in row.cells for row in self._table.sample)

    def _side_in(self, row: Row, column: int) -> str:
        """Return a row's hemisphere. A 1 counts only beside a -1, as it could be a sign bit."""
        table, cell = self._table, row.cells[column]
        if cell == '-1' or (cell in ('1', '+1') and self._has_minus_one):
            return self._sides[cell == '-1']
        if len(own := letters_in(cell) & set(self._sides)) != 1:
            raise table.error(
                f'{table.label(column)} {cell[:60]!r} is neither {" nor ".join(self._sides)}; if '
                f'that column is no hemisphere, give {self._no_hemisphere}',
                row,
            )
        return own.pop()

    @property
    def _no_hemisphere(self) -> str:
        return self._table.layout.advice(f'{self._role}_hemisphere=')

    @cached_property
    def _has_kept_its_signs(self) -> bool:
        """Whether the user says so, or some angle of under a degree is negative."""
        rows = ([row.cells[at] for at in self.columns.numbers] for row in self._table.sample)
        firsts = ((_with_sign_first(cells) or [''])[0] for cells in rows)
        is_told = f'{self._role}_hemisphere' in self._table.layout.columns
        return is_told or any(re.fullmatch(r'-0+([.,]0*)?', first) for first in firsts)

    def _check_zero(self, row: Row) -> None:
        if not self._has_kept_its_signs:
            raise self._table.error(
                f'a {self._role} of 0 degrees may have lost its sign, as -0 does in a spreadsheet; '
                f'if it is {self._sides[1]}, put the sign on the minutes, and if it is '
                f'{self._sides[0]}, give {self._no_hemisphere}',
                row,
            )


def _with_sign_first(cells: list[str]) -> list[str] | None:
    """Return the cells with any minus moved to the degrees; or None if it follows a nonzero part.

    A spreadsheet cannot keep -0 degrees, so the sign may be on the minutes or the seconds.
    """
    signed = [at for at, cell in enumerate(cells) if cell.startswith(_MINUS)]
    if not signed:
        return cells
    if any(cell.strip('0.,') for cell in cells[: signed[0]]):
        return None
    first, *rest = (cell.lstrip('-\u2212') for cell in cells)
    return [f'-{first}', *rest]
