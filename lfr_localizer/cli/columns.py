"""The options that name a file's columns."""

import argparse
from typing import Any

from lfr_localizer.tables.layout import PER_ANCHOR, FileLayout
from lfr_localizer.tables.times.calendar import zone_named
from lfr_localizer.tables.times.counts import PACKED, rate_named
from lfr_localizer.tables.times.dates import ORDERS
from lfr_localizer.tables.units import TIME_UNITS, unit_named
from lfr_localizer.tables.vocabulary import ANGLE_PARTS, FIX, FIX_QUALITY, QUATERNION

_ON_EARTH = (*FIX, *ANGLE_PARTS, *FIX_QUALITY)
_WHEN = ('time', 'date')
_OF_RANGES = (*_WHEN, 'anchor', 'range', f'{PER_ANCHOR}ID', 'travel_time', 'valid', 'tag')
_ROLES = {
    '--links-columns': ('from', 'to', 'range', 'travel_time', 'valid'),
    '--columns': (*_OF_RANGES, *'xyz', *_ON_EARTH),
    '--anchors-columns': ('anchor', *_WHEN, 'position_error', *'xyz', *_ON_EARTH),
    '--truth-columns': (*_WHEN, 'yaw', *QUATERNION, 'tag', 'frame', *'xyz', *_ON_EARTH),
    '--odometry-columns': (*_WHEN, 'x', 'y', 'z', 'yaw', *QUATERNION),
    '--tags-columns': ('tag', 'x', 'y', 'z'),
}


class _Merge(argparse.Action):
    """Advice is added to a command line that may have this option already."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option: Any = None) -> None:
        old: FileLayout = getattr(namespace, self.dest)
        merged = FileLayout({**old.columns, **values.columns}, {**old.units, **values.units})
        setattr(namespace, self.dest, merged)


def add_columns(parser: argparse.ArgumentParser, option: str, what: str, *aliases: str) -> None:
    roles = _ROLES[option]

    def parse(text: str) -> FileLayout:
        columns, units = dict[str, str](), dict[str, str]()
        for item in text.removesuffix(',').split(','):
            role, equals, name = map(str.strip, item.partition('='))
            is_per_anchor = role.startswith(PER_ANCHOR) and role != PER_ANCHOR
            if not equals or (f'{PER_ANCHOR}ID' if is_per_anchor else role) not in roles:
                raise argparse.ArgumentTypeError(
                    f'expected ROLE=NAME with roles among {", ".join(roles)}'
                )
            columns[role], stated = _with_unit('range' if is_per_anchor else role, name)
            units |= stated
        return FileLayout(columns, units)

    parser.add_argument(
        option,
        *aliases,
        type=parse,
        action=_Merge,
        default=FileLayout(),
        metavar='ROLE=NAME[:UNIT],...',
        help=f'{what}; for any of {", ".join(roles)}',
    )


def _with_unit(role: str, text: str) -> tuple[str, dict[str, str]]:
    """Take a unit off the end of a name. That of a time may be a rate, a zone or an order."""
    name, colon, suffix = text.rpartition(':')
    if role in _WHEN and colon and suffix in ORDERS:
        return name, {'order': suffix}
    if role == 'time' and colon:
        if suffix == PACKED or rate_named(suffix):
            return name, {role: suffix}
        for at in (at for at, mark in enumerate(text) if mark == ':'):
            if zone_named(text[at + 1 :]):
                return text[:at], {'zone': text[at + 1 :]}
    if colon and (unit := suffix if suffix in TIME_UNITS else unit_named(suffix)):
        return name, {role: unit}
    return text, {}
