"""Take a heading apart, and match it to the vocabulary."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lfr_localizer.tables.units import TIME_UNITS, unit_named
from lfr_localizer.tables.vocabulary import ANGLE_PARTS, ROLES

_PART_NAMES = {name for role in ANGLE_PARTS for name in ROLES[role]}
_ARC_MARKS = str.maketrans(dict.fromkeys("'\u2032", 'min') | dict.fromkeys('"\u2033', 'sec'))
_ZONED = re.compile(r'(.+?)[\s,_]+((?:UTC|GMT) ?[-+][\d:]+)', re.IGNORECASE)
_BRACKETED = re.compile(r'(.+?)\s*[(\[]\s*(.+?)\s*[)\]]')
_GAP = re.compile(r'(?:[\s_-]in)?(?:[\s_/.-]+|(?<=[a-z\d])(?=[A-Z]))')
_JOINED = re.compile(r'(range|distance|dist|timestamp|time)(\w\w+)', re.IGNORECASE)
_WORD = re.compile(r'[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W_]+')
_IDENTIFIER = re.compile(
    r'id|name|addr(ess)?|mac|eui|serial|tag|anchor|beacon|node|device|module|station|sensor|source'
    r'|responder|initiator|sender|receiver|transponder|remote|peer|src|dst|object|subject|drone|uav'
)
_HEIGHT = re.compile(r'z|h|height|alt(itude)?|elev(ation)?|up|depth|[ah]?msl|m?asl|hae')
_SEABED = re.compile(r'(water|bottom|sea(bed|floor)|(echo)?sounder)depth|depthto(bottom|sea\w+)')
_NEGATIVE = re.compile(r'invalid|stale|bad|fail(ed|ure)?|outlier|nlos|lost|no|not|nofix')
_VALIDITY = re.compile(r'(in)?valid(ity)?|ok|status|success|fail(ed|ure)?|outlier|units?')


class ColumnHeading(NamedTuple):
    text: str
    stem: str
    """As typed, without its unit."""
    unit: str | None = None
    """A symbol; or what was written in brackets, if that is no unit that we know."""

    @property
    def name(self) -> str:
        return re.sub(r'[\W_]', '', self.stem).casefold()

    @property
    def words(self) -> list[str]:
        return [word.casefold() for word in _WORD.findall(self.stem)]

    @property
    def is_unnamed(self) -> bool:
        """As pandas heads its index."""
        return not self.text or self.text.startswith('Unnamed: ')

    @property
    def suggests_id(self) -> bool:
        return any(map(_IDENTIFIER.fullmatch, self.words))

    @property
    def suggests_height(self) -> bool:
        return any(map(_HEIGHT.fullmatch, self.words)) and not _SEABED.fullmatch(self.name)

    @property
    def is_negative(self) -> bool:
        """Whether yes, in its column, says that a row is bad."""
        return any(map(_NEGATIVE.fullmatch, self.words))

    @property
    def suggests_validity(self) -> bool:
        return any(map(_VALIDITY.fullmatch, self.words))


def parse_heading(text: str) -> ColumnHeading:
    """Separate a heading such as `Range (mm)`, `RANGE_MM` or `rangeMm` from its unit."""
    bare = undecorated(text)
    part = ColumnHeading(text, bare.replace("''", '"').translate(_ARC_MARKS))
    if part.name in _PART_NAMES:  # the `sec` of `lat_sec` and the `ns` of `lat_ns` are no units
        return part
    if found := _ZONED.fullmatch(bare):
        return ColumnHeading(text, found[1], found[2].casefold())
    if found := _BRACKETED.fullmatch(bare):
        return ColumnHeading(text, found[1], unit_named(found[2]) or found[2].casefold())
    for gap in _GAP.finditer(bare, 1):
        if unit := unit_named(bare[gap.end() :]):
            return ColumnHeading(text, bare[: gap.start()], unit)
    if (found := _JOINED.fullmatch(bare)) and (unit := unit_named(found[2])):
        return ColumnHeading(text, found[1], unit)
    if len(bare) > 1 and (unit := unit_named(bare)) in TIME_UNITS:  # such as `millis`
        return ColumnHeading(text, 'elapsed', unit)
    return ColumnHeading(text, bare)


def candidates(role: str, headings: Sequence[ColumnHeading]) -> Iterator[list[int]]:
    """Yield the columns that have each of a role's names, best first."""
    names = [heading.name for heading in headings]
    for name in ROLES[role]:
        if columns := [at for at, each in enumerate(names) if each == name]:
            plain = [at for at in columns if not headings[at].unit]
            yield plain if len(plain) == 1 else columns


def undecorated(text: str) -> str:
    return text.lstrip('%# ').removeprefix('field.')
