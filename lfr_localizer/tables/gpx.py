"""A GPX file as the lines of a table, so that the rules of every other file apply to it."""

import csv
import io
import re
from collections.abc import Iterator
from datetime import timezone
from pathlib import Path
from typing import Any

from lfr_localizer.errors import InputError
from lfr_localizer.tables.headings import parse_heading
from lfr_localizer.tables.vocabulary import ROLES
from lfr_localizer.text import open_text

_MOST_CHARACTERS = 30_000_000


def gpx_lines(path: Path) -> Iterator[str]:
    """Yield CSV lines of the track points that have times; or with no track, of the waypoints."""
    gpx = _parse(path)
    points = [point for track in gpx.tracks for part in track.segments for point in part.points]
    rows = [_timed(point) | _place(point) for point in points if point.time]
    if not points:
        rows = [{'name': point.name} | _place(point) for point in gpx.waypoints]
    if not rows:
        raise InputError(f'{path} holds no track with times; export the recording, not a route')
    headings = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    rows = [row | {'fix': row.get('fix') or 'yes'} for row in rows]
    text = io.StringIO()
    csv.writer(text).writerows([headings, *([row[key] for key in headings] for row in rows)])
    yield from text.getvalue().splitlines()


def _parse(path: Path) -> Any:
    import gpxpy  # slow to import

    with open_text(path) as file:
        text = file.read(_MOST_CHARACTERS + 1)
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f'{path} has over {_MOST_CHARACTERS} characters; export a part of it')
    if '<!ENTITY' in text:
        raise InputError(f'{path} defines XML entities, which GPX has none of')
    try:  # the text is decoded already, whatever its declaration says
        return gpxpy.parse(re.sub(r'^\s*<\?xml.*?\?>', '', text))
    except (gpxpy.gpx.GPXException, ValueError, RecursionError) as error:
        raise InputError(f'{path} is not valid GPX: {str(error)[:200]}') from None


def _timed(point: Any) -> dict[str, object]:
    """Return a point's time and quality. GPX's times are UTC, even where they do not say so."""
    extras = {
        parse_heading(element.tag.rpartition('}')[2]).name: element.text
        for extension in point.extensions
        for element in extension.iter()
        if isinstance(element.tag, str)
    }
    return {
        'time': point.time.replace(tzinfo=point.time.tzinfo or timezone.utc).isoformat(),
        'fix': point.type_of_gpx_fix,
        'satellites': point.satellites,
        'accuracy': next((extras[name] for name in ROLES['accuracy'] if name in extras), None),
    }


def _place(point: Any) -> dict[str, object]:
    return {
        'latitude': point.latitude,
        'longitude': point.longitude,
        'ele_m': point.elevation,
    }
