"""Exports whose headings are paths in topics, such as PlotJuggler's `/odom/pose/position/x`."""

import re
from collections.abc import Collection
from pathlib import Path

from lfr_localizer.errors import InputError
from lfr_localizer.tables.header import Header
from lfr_localizer.tables.headings import ColumnHeading, parse_heading
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.vocabulary import FIX, QUATERNION, ROLES
from lfr_localizer.text import short_list

_PLACES = {*ROLES['x'], *ROLES['latitude']}
_FIELDS = {
    name
    for role in ('time', *'xyz', 'yaw', *QUATERNION, *FIX, 'fix', 'frame', 'tag')
    for name in ROLES[role]
}


def of_one_topic(header: Header, path: Path, layout: FileLayout) -> Header:
    """Head the columns of the topic with positions by their fields, and the others by nothing."""
    headings = header.headings
    if any(h.name in _PLACES and not h.text.startswith('/') for h in headings):
        return header
    named = {header.named(layout.columns[r]) for r in ('x', 'latitude') if layout.columns.get(r)}
    topics = {
        topic: at
        for at, heading in enumerate(headings)
        if (at in named or not named) and (topic := _topic(heading.text, headings))
    }
    if len(topics) > 1:
        at = min(topics.values())
        role = 'latitude' if 'lat' in headings[at].text.lower().rpartition('/')[2] else 'x'
        raise InputError(
            f'{path} has positions in several topics ({short_list(topics)}); choose one by its '
            'first '
            f'coordinate, as in {layout.advice(f"{role}={headings[at].text}")}'
        )
    if not topics:
        return header
    (topic,) = topics
    own = {
        at: found[1]._replace(text=heading.text)
        for at, heading in enumerate(headings)
        if heading.text.startswith((f'{topic}/', f'{topic}.'))
        and (found := _field(heading.text, _FIELDS, len(topic)))
    }
    others = [h._replace(stem='') if '/' in h.text else h for h in headings]
    return header._replace(
        headings=[own.get(at, other) for at, other in enumerate(others)], topic=tuple(own)
    )


def _topic(text: str, headings: list[ColumnHeading]) -> str | None:
    """Return the topic of a heading that is a position's first coordinate; or None."""
    found = _field(text, _PLACES, text.rfind('/') if text.count('/') == 2 else -1)
    if found is None:
        return None
    stamped = {re.split(r'[/.]header[/.]', heading.text)[0] for heading in headings} - {text}
    return max((s for s in stamped if text.startswith(f'{s}/')), key=len, default=found[0])


def _field(text: str, names: Collection[str], start: int) -> tuple[str, ColumnHeading] | None:
    """Split off the longest end of a path that is one of `names`.

    A bare x could be of any vector, so it counts only where the message starts.
    """
    for mark in re.finditer(r'(?<=\w)[/.]', text):
        field = parse_heading(text[mark.end() :])
        if field.name in names and (len(field.name) > 1 or mark.start() == start):
            return text[: mark.start()], field
    return None
