"""A latitude or a longitude, whose minutes, seconds and hemisphere may be in other columns."""

import math
import re
from collections.abc import Callable
from functools import cached_property

from lfr_localizer.geodesy.degrees import LATITUDE, LONGITUDE, parse_degrees
from lfr_localizer.tables import values
from lfr_localizer.tables.flags import as_number
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table

_SIDES = {'latitude': LATITUDE, 'longitude': LONGITUDE}
_COMPASS = re.compile(r'([nsew])(?:orth|outh|ast|est)?', re.IGNORECASE)
_WHOLE = re.compile(r'([NSEW]? ?[-+\u2212]?\d{1,3})(?:[.,]0*)?\xb0?')
_PACKED = re.compile(r'(\d{4,5}|[4-9]\d\d)([.,]\d*)? ?[NSEW]?')
_SCALES = {'rad': 180 / math.pi, 'e7': 1e-7, 'semicircle': 180 / 2**31}
_LIKE = {
    'minutes': re.compile(r"(?<![a-z])(arc)?min(ute)?s?(?![a-z])|^m$|^'$", re.IGNORECASE),
    'seconds': re.compile(r'(?<![a-z])(arc)?sec(ond)?s?(?![a-z])|^s$|^"$', re.IGNORECASE),
    'hemisphere': re.compile(r'hemi|quadrant|^(is.?)?(south|west)(ern)?$', re.IGNORECASE),
}


class Angle:
    """`role` is latitude or longitude. Calling it gives degrees, or NaN if any part is blank."""

    def __init__(self, table: Table, role: str, column: int) -> None:
        self._table, self._role, self._sides, self._numbers = table, role, _SIDES[role], [column]
        self._number: Callable[[Row], float] | None = None
        self._hemisphere: int | None = None
        cells = [cell for cell in table.cells(column) if not values.is_missing(cell)]
        self._is_whole = all(map(_WHOLE.fullmatch, cells))
        self._is_signed = any(re.search(r'^[-\u2212]|[NSEW]$|^[NSEW]', cell) for cell in cells)
        self.is_packed = 2 * sum(bool(_PACKED.fullmatch(cell)) for cell in cells) > len(cells)
        """As NMEA runs degrees and minutes together. A spreadsheet drops their leading zeros."""
        self._is_reversed = _counts_backwards(table.headings[column].text, self._sides)
        self._unit = table.stated_unit(role, column) or ''
        if 'dd.mm' in self._unit:
            raise table.error(
                f'{table.label(column)!r} has minutes after the point; write them apart'
            )
        if self._unit in _SCALES:
            self._number, self._is_signed = table.number_reader(column, 'mm'), True
            table.use(role, [column], self._unit)
            return
        for part in ('minutes', 'seconds'):
            if (at := self._part(part)) is None:
                break
            self._numbers.append(at)
        self._hemisphere = self._find_hemisphere()
        columns = self._numbers + ([] if self._hemisphere is None else [self._hemisphere])
        table.use(role, columns, f'positive to the {self._sides[1]}' * self._is_reversed)

    def __call__(self, row: Row) -> float:
        if self._number:
            return _SCALES[self._unit] * self._number(row)
        cells = [row.cells[at] for at in self._numbers]
        if any(map(values.is_missing, cells)):
            return math.nan
        if (signed := _with_sign_first(cells)) is None:
            raise self._table.error(f'{" ".join(cells)[:60]!r} has a sign after its degrees', row)
        *whole, last = signed
        whole = [found[1] if (found := _WHOLE.fullmatch(cell)) else cell for cell in whole]
        text, side = ' '.join([*whole, last]), self._sides[1] * self._is_reversed
        if self._hemisphere is not None:
            if values.is_missing(cell := row.cells[self._hemisphere]):
                return math.nan
            if not (side := self._side_in(cell)):
                raise self._table.error(
                    f'{self._table.label(self._hemisphere)} {cell[:60]!r} is neither '
                    f'{" nor ".join(self._sides)}; if that column is no hemisphere, give '
                    f'{self._table.layout.advice(f"{self._role}_hemisphere=")}',
                    row,
                )
            text = text.lstrip('-\u2212') if side == self._sides[1] else text
        if self._unit.startswith('ddmm') and not side and not text[-1].isalpha():
            text, side = text.lstrip('+-'), self._sides[text.startswith('-')]
        if (
            (self.is_packed or self._unit.startswith('ddmm'))
            and (side or text[-1].isalpha())
            and not whole
        ):
            text = re.sub(r'\d+', lambda digits: digits[0].zfill(4), text, count=1)
        try:
            return parse_degrees(text + side * (not text[-1].isalpha()), self._sides)
        except ValueError as error:
            label = self._table.label(self._numbers[0])
            unit = 'e7' if re.search(r'\d{6}', text.partition('.')[0]) else 'ddmm'
            scaled = self._table.layout.advice(f'{self._role}={label}:{unit}')
            hint = f'; give its unit (ddmm, e7 or semicircles), as in {scaled}' * (
                'beyond' in str(error)
            )
            raise self._table.error(f'{label} {(text + side)[:60]!r} {error}{hint}', row) from None

    @cached_property
    def _has_minus_one(self) -> bool:
        return any('-1' in row.cells for row in self._table.sample)

    def _side_in(self, cell: str) -> str:
        """A 1 is the positive side only beside a -1. Alone, it could be a sign bit."""
        if cell == '-1' or (cell in ('1', '+1') and self._has_minus_one):
            return self._sides[cell == '-1']
        own = _letters(cell) & set(self._sides)
        return own.pop() if len(own) == 1 else ''

    def refuse_strays(self, other: 'Angle') -> None:
        """Stop at an unused column that looks like a part which this angle lacks.

        If the `other` has a column of hemispheres, one is to be expected.
        """
        table = self._table
        lacking = [*('minutes', 'seconds')[len(self._numbers) - 1 :][: self._is_whole]]
        if self._hemisphere is None and not (self._is_signed or self._is_reversed):
            lacking.append('hemisphere')
        for part in lacking:
            role = f'{self._role}_{part}'
            for at in table.unused() if role not in table.layout.columns else ():
                if self._could_be(part, at):
                    raise table.error(
                        f'column {table.label(at)!r} looks like the {part} of the {self._role}; '
                        f'if it is, give {table.choice(role, at)}'
                    )
        role = f'{self._role}_hemisphere'
        is_alone = other._hemisphere is not None and not other._is_signed
        if 'hemisphere' in lacking and is_alone and role not in table.layout.columns:
            raise table.error(
                f'the {self._role} has no hemisphere; name its column with '
                f'{table.layout.advice(f"{role}=NAME")}, or give {table.layout.advice(f"{role}=")} '
                f'if it is {self._sides[0]}'
            )

    def _could_be(self, part: str, column: int) -> bool:
        heading, table = self._table.headings[column], self._table
        if part != 'hemisphere':
            is_time = column in next(candidates('time', table.headings), [])
            numbers = [as_number(cell) for cell in table.cells(column) if cell]
            is_next = column == self._numbers[-1] + 1 and (
                heading.is_unnamed or self._role[:3] in heading.name
            )
            is_next &= all(number is not None and abs(number) < 60 for number in numbers)
            return not is_time and (is_next or bool(_LIKE[part].search(' '.join(heading.words))))
        letters = [_letters(cell) for cell in table.cells(column) if not values.is_missing(cell)]
        if letters and all(letters):
            is_next = column == self._numbers[-1] + 1
            return is_next or any(self._sides[1] in each for each in letters)
        return bool(_LIKE[part].search(heading.text))

    def _part(self, part: str) -> int | None:
        """Beside a decimal angle, minutes only repeat it."""
        table, role, after = self._table, f'{self._role}_{part}', self._numbers[-1] + 1
        if role in table.layout.columns:
            return table.column(role)
        cells = [cell for cell in table.cells(self._numbers[-1]) if not values.is_missing(cell)]
        named = [at for each in candidates(role, table.headings) for at in each]
        if named := [at for at in named if at not in self._numbers]:
            return named[0] if self._is_whole else None
        is_next = after < len(table.headings) and _LIKE[part].search(table.headings[after].text)
        return after if is_next and all(map(_WHOLE.fullmatch, cells)) else None

    def _find_hemisphere(self) -> int | None:
        table, role, after = self._table, f'{self._role}_hemisphere', self._numbers[-1] + 1
        if role in table.layout.columns:
            return table.column(role)
        named = table.column(role)
        if named not in (None, self._numbers[0]) and (
            not self._is_signed or any(map(_letters, table.cells(named or 0)))
        ):
            return named
        for at, heading in enumerate(table.headings):
            if at == after or _LIKE['hemisphere'].search(heading.text):
                cells = [cell for cell in table.cells(at) if not values.is_missing(cell)]
                if cells and all(_letters(cell) & set(self._sides) for cell in cells):
                    return at
        return None


def _letters(text: str) -> set[str]:
    """The hemispheres in a cell such as `S`, `west` or `S/W`. None if it holds anything else."""
    is_compass = not re.search(r'\w', _COMPASS.sub('', text)) and len(_COMPASS.findall(text)) <= 2
    return set(map(str.upper, _COMPASS.findall(text))) if is_compass else set()


def _counts_backwards(heading: str, sides: str) -> bool:
    """As under `Lon W (deg)`, `LonW` or `Longitude (°W)`, but not `Lon (E/W)` or `Lon (-W)`."""
    words = re.sub(r'lat(itude)?|lon(gitude|g)?|lng|deg(rees?)?', ' ', heading.lower())
    letters = set().union(*map(_letters, re.findall('[a-z]+', words))) & set(sides)
    is_signed = re.search(
        r'neg|minus|[(\[,/ ]-\s*[sw]|[sw](est|outh)?\s*[=:]?\s*-', heading.lower()
    )
    return letters == {sides[1]} and not is_signed


def _with_sign_first(cells: list[str]) -> list[str] | None:
    """A spreadsheet cannot keep -0 degrees, so the sign may be on the minutes or the seconds."""
    signed = [at for at, cell in enumerate(cells) if cell.startswith(('-', '\u2212'))]
    if not signed:
        return cells
    if any(cell.strip('0.,') for cell in cells[: signed[0]]):
        return None
    first, *rest = (cell.lstrip('-\u2212') for cell in cells)
    return [f'-{first}', *rest]
