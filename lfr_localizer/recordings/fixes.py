"""Bring the files of a run that is in latitude and longitude into one frame."""

import math
from collections.abc import Iterable, Iterator

from lfr_localizer.decoding.readings import Pose, Position
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import GEODETIC, MAX_ALTITUDE, frame_at, is_on_earth
from lfr_localizer.recordings.log import Event
from lfr_localizer.settings.fixes import EXCLUDES_CRS, NEEDS_DATUM, curved
from lfr_localizer.settings.model import Settings


class FirstFix:
    """Finds the datum that the tracker would, which the truth and the checks need before it."""

    def __init__(self) -> None:
        self._first: tuple[int, str, Position] | None = None
        self._has_metres = False

    def watch(self, events: Iterable[Event]) -> Iterator[Event]:
        for time, item in events:
            if isinstance(item, Pose) and item.frame != GEODETIC:
                self._has_metres = True
            elif isinstance(item, Pose) and is_on_earth(item.position):
                seen = time, item.anchor, item.position
                self._first = min(self._first or seen, seen)
            yield time, item

    def parameters(self, settings: Settings) -> dict[str, object]:
        """Return the parameters that tie the frame to the fixes, if there are any."""
        if self._first:
            is_mixed = self._has_metres or any(a.position for a in settings.anchors.values())
            if settings.geo.crs:
                raise InputError(EXCLUDES_CRS)
            if is_mixed and not settings.geo.datum:
                raise InputError(f"the anchors' {NEEDS_DATUM}")
            settings = curved(settings, self._first[-1])
        geo = settings.geo
        return {'geo.datum': list(geo.datum), 'geo.curved': True} if geo.curved else {}


def in_frame(fix: Position, settings: Settings, level: float = math.nan) -> Position:
    """Return a fix in metres in the run's frame, with NaN for what is unknown.

    In 2D a missing altitude is taken as the middle of `workspace.z`, or else as `level`.
    """
    latitude, longitude, altitude = fix
    if not is_on_earth(fix) or abs(altitude) > MAX_ALTITUDE:
        return math.nan, math.nan, math.nan
    if not settings.geo.datum:
        raise InputError(NEEDS_DATUM)
    if math.isnan(altitude) and settings.dimension == 2:
        altitude = sum(settings.workspace.z) / 2 if settings.workspace.z else level
    is_known = not math.isnan(altitude)
    x, y, z = frame_at(*settings.geo.datum).position(
        (latitude, longitude, altitude if is_known else 0)
    )
    return x, y, z if is_known and settings.geo.curved else math.nan
