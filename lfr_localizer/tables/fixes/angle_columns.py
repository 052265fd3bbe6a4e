"""Which columns hold a latitude or a longitude: its degrees, minutes, seconds and hemisphere."""

import re

from lfr_localizer.geodesy.degrees import LATITUDE, LONGITUDE
from lfr_localizer.tables import values
from lfr_localizer.tables.flags import as_number
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.table import Table

_SIDES = {'latitude': LATITUDE, 'longitude': LONGITUDE}
_COMPASS = re.compile(r'([nsew])(?:orth|outh|ast|est)?', re.IGNORECASE)
WHOLE = re.compile(r'([NSEW]? ?[-+\u2212]?\d{1,3})(?:[.,]0*)?\xb0?')
_SIGNED = re.compile(r'^[-\u2212]|[NSEW]$|^[NSEW]')
_LIKE = {
    'minutes': re.compile(r"(?<![a-z])(arc)?min(ute)?s?(?![a-z])|^m$|^'$", re.IGNORECASE),
    'seconds': re.compile(r'(?<![a-z])(arc)?sec(ond)?s?(?![a-z])|^s$|^"$', re.IGNORECASE),
    'hemisphere': re.compile(r'hemi|quadrant|^(is.?)?(south|west)(ern)?$', re.IGNORECASE),
}


class AngleColumns:
    """`role` is latitude or longitude. An angle that `is_scaled` is a single signed number."""

    def __init__(self, table: Table, role: str, column: int, *, is_scaled: bool) -> None:
        self._table, self._role, self.sides = table, role, _SIDES[role]
        self.numbers = [column]
        self.hemisphere: int | None = None
        cells = [cell for cell in table.cells(column) if not values.is_missing(cell)]
        self._is_whole = all(map(WHOLE.fullmatch, cells))
        self._is_signed = is_scaled or any(map(_SIGNED.search, cells))
        self.is_reversed = _counts_backwards(table.headings[column].text, self.sides)
        if is_scaled:
            return
        for part in ('minutes', 'seconds'):
            if (at := self._part(part)) is None:
                break
            self.numbers.append(at)
        self.hemisphere = self._find_hemisphere()

    def refuse_strays(self, other: 'AngleColumns') -> None:
        """Stop at an unused column that looks like a part which this angle lacks.

        If the `other` has a column of hemispheres, one is to be expected.
        """
        table = self._table
        finer_parts = ['minutes', 'seconds'][len(self.numbers) - 1 :]
        lacking = finer_parts[:1] if self._is_whole else []
        if self.hemisphere is None and not (self._is_signed or self.is_reversed):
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
        is_alone = other.hemisphere is not None and not other._is_signed
        if 'hemisphere' in lacking and is_alone and role not in table.layout.columns:
            raise table.error(
                f'the {self._role} has no hemisphere; name its column with '
                f'{table.layout.advice(f"{role}=NAME")}, or give {table.layout.advice(f"{role}=")} '
                f'if it is {self.sides[0]}'
            )

    def _could_be(self, part: str, column: int) -> bool:
        heading, table = self._table.headings[column], self._table
        if part != 'hemisphere':
            is_time = column in next(candidates('time', table.headings), [])
            numbers = [as_number(cell) for cell in table.cells(column) if cell]
            is_next = column == self.numbers[-1] + 1 and (
                heading.is_unnamed or self._role[:3] in heading.name
            )
            is_next &= all(number is not None and abs(number) < 60 for number in numbers)
            return not is_time and (is_next or bool(_LIKE[part].search(' '.join(heading.words))))
        letters = [letters_in(cell) for cell in table.cells(column) if not values.is_missing(cell)]
        if letters and all(letters):
            is_next = column == self.numbers[-1] + 1
            return is_next or any(self.sides[1] in each for each in letters)
        return bool(_LIKE[part].search(heading.text))

    def _part(self, part: str) -> int | None:
        """Return the column of minutes or seconds. Beside a decimal angle they only repeat it."""
        table, role, after = self._table, f'{self._role}_{part}', self.numbers[-1] + 1
        if role in table.layout.columns:
            return table.column(role)
        cells = [cell for cell in table.cells(self.numbers[-1]) if not values.is_missing(cell)]
        named = [at for each in candidates(role, table.headings) for at in each]
        if named := [at for at in named if at not in self.numbers]:
            return named[0] if self._is_whole else None
        is_next = after < len(table.headings) and _LIKE[part].search(table.headings[after].text)
        return after if is_next and all(map(WHOLE.fullmatch, cells)) else None

    def _find_hemisphere(self) -> int | None:
        table, role, after = self._table, f'{self._role}_hemisphere', self.numbers[-1] + 1
        if role in table.layout.columns:
            return table.column(role)
        named = table.column(role)
        if named not in (None, self.numbers[0]) and (
            not self._is_signed or any(map(letters_in, table.cells(named or 0)))
        ):
            return named
        for at, heading in enumerate(table.headings):
            if at == after or _LIKE['hemisphere'].search(heading.text):
                cells = [cell for cell in table.cells(at) if not values.is_missing(cell)]
                if cells and all(letters_in(cell) & set(self.sides) for cell in cells):
                    return at
        return None


def letters_in(text: str) -> set[str]:
    """Return the hemispheres in a cell such as `S`, `west` or `S/W`; none for any other text."""
    is_compass = not re.search(r'\w', _COMPASS.sub('', text)) and len(_COMPASS.findall(text)) <= 2
    return set(map(str.upper, _COMPASS.findall(text))) if is_compass else set()


def _counts_backwards(heading: str, sides: str) -> bool:
    """Return whether south or west is positive, as under `Lon W` but not `Lon (-W)`."""
    words = re.sub(r'lat(itude)?|lon(gitude|g)?|lng|deg(rees?)?', ' ', heading.lower())
    letters = set().union(*map(letters_in, re.findall('[a-z]+', words))) & set(sides)
    is_signed = re.search(
        r'neg|minus|[(\[,/ ]-\s*[sw]|[sw](est|outh)?\s*[=:]?\s*-', heading.lower()
    )
    return letters == {sides[1]} and not is_signed
