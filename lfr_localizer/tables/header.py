"""Where a table starts, how its lines are split, and what its columns are called."""

import csv
import re
from typing import NamedTuple

from lfr_localizer.tables.headings import ColumnHeading, parse_heading

MAX_PREAMBLE = 200
DELIMITERS = ',;\t|'
VALUE = re.compile(r'[-+\u2212]?[.,]?\d[\d\s.,:/\'eETZ+-]*(UTC)?')
_AS_TEXT = re.compile(r'="(.*)"')
"""How a spreadsheet is made to keep an id's leading zeros."""


class Header(NamedTuple):
    end: int
    """How many lines come before the rows."""
    delimiter: str
    headings: list[ColumnHeading]
    by_number: bool = False
    """Whether the user counts the columns, so that a number is never a heading."""
    known_as: str = ''
    """The format that supplied the headings, if the file has none."""
    topic: tuple[int, ...] = ()
    """In an export of several topics, the columns of the one that is read."""
    is_square: bool = False
    """Whether the headings are ids, which also run down the first column."""

    def named(self, name: str) -> int | None:
        """Return the column with the heading or the number that the user gave."""
        is_number = name.isdecimal() and 0 < int(name) <= len(self.headings)
        wanted = parse_heading(name)
        texts = [heading.text.casefold() for heading in self.headings]
        names = [heading.name for heading in self.headings]
        if not (is_number and self.by_number):
            if name.casefold() in texts:
                return texts.index(name.casefold())
            if wanted.name and not wanted.unit and wanted.name in names:
                return names.index(wanted.name)
        return int(name) - 1 if is_number else None


def split(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == ' ' else line
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    if '="' in line:
        cells = [found[1] if (found := _AS_TEXT.fullmatch(cell)) else cell for cell in cells]
    return [cell.strip().strip('\u200b') for cell in cells]


def delimiters(line: str) -> list[str]:
    """Return those that a line may be split by, the likeliest first."""
    return sorted(
        [each for each in DELIMITERS if each in line] or ' ', key=line.count, reverse=True
    )
