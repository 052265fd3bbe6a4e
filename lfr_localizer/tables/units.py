"""The one place that knows what a unit is, and how people spell it."""

import math
import re
from collections.abc import Iterable

from lfr_localizer.decoding.readings import SECOND

TIME_UNITS = {'s': SECOND, 'ms': 10**6, 'us': 10**3, 'ns': 1}
TIME_UNITS |= {'min': 60 * SECOND, 'h': 3600 * SECOND, 'd': 86400 * SECOND}
LENGTH_UNITS = {'m': 1.0, 'dm': 0.1, 'cm': 0.01, 'mm': 0.001, 'km': 1e3, 'ft': 0.3048, 'in': 0.0254}
LENGTH_UNITS |= {'yd': 0.9144, 'fathom': 1.8288, 'nmi': 1852.0}
ANGLE_UNITS = {'rad': 1.0, 'deg': math.pi / 180}

_NUMBER = re.compile(r'^[-+\u2212]?[.,]?\d[\d.,\s]*')
_PREFIXES = {'': '', 'kilo': 'k', 'deci': 'd', 'centi': 'c', 'milli': 'm'}
_OTHER_NAMES = {
    's': 'sec second',
    'ms': 'msec millisec millisecond milli',
    'us': '\u03bcs \u03bcsec usec microsec microsecond micro',
    'ns': 'nsec nanosec nanosecond nano',
    'min': 'minute',
    'h': 'hr hh hour',
    'd': 'day',
    'ft': 'foot feet',
    'in': 'inch inches',
    'yd': 'yd yard',
    'fathom': 'fathom',
    'nmi': 'nm nmi',
    'rad': 'rad radian',
    'deg': 'deg degree \xb0',
    **{f'{short}m': f'{long}meter {long}metre' for long, short in _PREFIXES.items()},
    # Known as units, so that they are refused and not taken for metres or seconds.
    'mi': 'mile',
    'um': '\u03bcm micron',
    'tick': 'tick',
    # Of latitudes and longitudes alone.
    'e7': 'e7 dege7',
    'semicircle': 'semicircle',
    'ddmm': 'ddmm',
}
_SPELLINGS = {
    **{
        name + s: unit
        for unit, names in _OTHER_NAMES.items()
        for name in names.split()
        for s in ('', 's')
    },
    **{unit: unit for unit in ('s', 'ms', 'us', 'ns', *LENGTH_UNITS, 'mi', 'um')},
}


def unit_named(text: str) -> str | None:
    """Return the symbol of a unit that is spelled in any usual way.

    Not `min`, `h` or `d`, which in a heading such as `range_min` mean something else.
    """
    return _SPELLINGS.get(text.strip().casefold())


def shared_suffix(cells: Iterable[str]) -> str:
    """Return the unit that follows every number, as in `12.5 m`, in its own spelling; or ''."""
    suffixes = set()
    for cell in filter(_NUMBER.match, cells):
        suffixes.add(suffix := _NUMBER.sub('', cell))
        if len(suffixes) > 1 or not unit_named(suffix) or suffix == 'S':  # south
            return ''
    return ''.join(suffixes)


def length_unit_of(metres: float) -> str | None:
    return next((unit for unit, size in LENGTH_UNITS.items() if size == metres), None)
