"""The one place that decides what a heading means."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lfr_localizer.tables.units import TIME_UNITS, unit_named

_POINTS = ('', 'position', 'poseposition', 'pos', 'poseposeposition', 'point', 'location')
_TAGS = ('tag', 'target', 'robot', 'rover', 'vehicle', 'body', 'rigidbody')
_TURNS = (
    *('q', 'quat', 'quaternion', 'orientation', 'poseorientation', 'poseposeorientation'),
    *('transformrotation', 'rotation', 'rot'),
)
_CARRIERS = (
    *('', 'gps', 'gnss', 'fix', 'pos', 'position', 'anchor', 'searcher'),
    *('ship', 'vessel', 'boat', 'transducer', 'drone', 'uav'),
)
_ON_EARTH = {
    'latitude': (('latitude', 'lat'), ('', 'dd', 'wgs84', 'n', 's', 'north', 'south')),
    'longitude': (
        ('longitude', 'lon', 'long', 'lng'),
        ('', 'dd', 'wgs84', 'e', 'w', 'east', 'west'),
    ),
    'altitude': (
        ('altitude', 'alt', 'elevation', 'elev', 'ele', 'height', 'z'),
        ('', 'msl', 'amsl', 'asl', 'wgs84'),
    ),
    'depth': (('depth',), ('',)),
}
"""The names of each role, and what may follow them."""
_ENDS = {
    'from': ('from source src initiator sender tx tag', 'a1i'),
    'to': ('to target destination dst responder receiver rx anchor', 'b2j'),
}
"""The names of each end of a link, and the marks that tell it from the other."""
FIX = tuple(_ON_EARTH)
QUATERNION = ('qx', 'qy', 'qz', 'qw')
ROLES = {
    'time': (
        *('headerstamp', 'stamp', 'timestamp', 'time', 'datetime', 't'),
        *('rostime', 'unixtime', 'elapsedtime', 'elapsed', 'utc', 'date'),
    ),
    'anchor': (
        *('anchor', 'anchorid', 'beacon', 'id', 'headerframeid', 'name'),
        *('beaconid', 'anchorname'),
    ),
    'range': ('range', 'distance', 'dist'),
    **{
        axis: (*(point + axis for point in _POINTS), f'transformtranslation{axis}', f'{axis}pos')
        for axis in 'xyz'
    },
    'tag': (*(tag + end for tag in _TAGS for end in ('', 'id', 'name')), 'childframeid'),
    'yaw': ('yaw', 'theta', 'heading', 'psi', 'yawangle', 'posetheta', 'orientation'),
    **{role: tuple(turn + role[1] for turn in _TURNS) for role in QUATERNION},
    **{
        role: tuple(who + name + end for who in _CARRIERS for name in names for end in ends)
        for role, (names, ends) in _ON_EARTH.items()
    },
    **{
        role: (
            *(name + end for name in names.split() for end in ('', 'id', 'anchor', 'node')),
            *(kind + mark for kind in ('anchor', 'node', 'id') for mark in marks),
        )
        for role, (names, marks) in _ENDS.items()
    },
    'position_error': ('positionerror',),
    'frame': ('headerframeid', 'frameid', 'frame'),
}
"""What a column can be for, and its usual names, best first, without case or punctuation."""

_BRACKETED = re.compile(r'(.+?)\s*[(\[]\s*(.+?)\s*[)\]]')
_SUFFIXED = re.compile(r'(.+?)(?:[\s_-]in)?(?:[\s_/.-]+|(?<=[a-z\d])(?=[A-Z]))([^\W\d_]+)')
_JOINED = re.compile(r'(range|distance|dist|timestamp|time)(\w\w+)', re.IGNORECASE)
_WORD = re.compile(r'[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W_]+')
_IDENTIFIER = re.compile(
    r'id|name|addr(ess)?|mac|eui|serial|tag|anchor|beacon|node|device|module|station|sensor|source'
    r'|responder|initiator|sender|receiver|transponder|remote|peer|src|dst|object|subject|drone|uav'
)
_HEIGHT = re.compile(r'z|h|height|alt(itude)?|elev(ation)?|up|depth')
_VALIDITY = re.compile(r'(in)?valid(ity)?|ok|status|success|fail(ed|ure)?|outlier|units?')


class Heading(NamedTuple):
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
        return any(map(_HEIGHT.fullmatch, self.words))

    @property
    def suggests_validity(self) -> bool:
        return any(map(_VALIDITY.fullmatch, self.words))


def parse_heading(text: str) -> Heading:
    """Separate a heading such as `Range (mm)`, `RANGE_MM` or `rangeMm` from its unit."""
    bare = undecorated(text)
    if found := _BRACKETED.fullmatch(bare):
        return Heading(text, found[1], unit_named(found[2]) or found[2].casefold())
    for pattern in (_SUFFIXED, _JOINED):
        if (found := pattern.fullmatch(bare)) and (unit := unit_named(found[2])):
            return Heading(text, found[1], unit)
    if len(bare) > 1 and (unit := unit_named(bare)) in TIME_UNITS:  # such as `millis`
        return Heading(text, 'elapsed', unit)
    return Heading(text, bare)


def candidates(role: str, headings: Sequence[Heading]) -> Iterator[list[int]]:
    """The columns that have each of a role's names, best first."""
    names = [heading.name for heading in headings]
    for name in ROLES[role]:
        if columns := [at for at, each in enumerate(names) if each == name]:
            plain = [at for at in columns if not headings[at].unit]
            yield plain if len(plain) == 1 else columns


def undecorated(text: str) -> str:
    return text.lstrip('%# ').removeprefix('field.')
