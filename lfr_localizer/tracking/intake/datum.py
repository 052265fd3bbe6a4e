"""Fixes in latitude and longitude, as poses in the frame."""

import math

from lfr_localizer.decoding.readings import Pose, Position
from lfr_localizer.geodesy.frame import GEODETIC, MAX_ALTITUDE, frame_at, is_on_earth
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.fixes import EXCLUDES_CRS, NEEDS_DATUM, curved
from lfr_localizer.settings.ids import MAX_ID_LENGTH
from lfr_localizer.settings.model import Settings


class Datum:
    """Remembers the first fix, which is the frame's origin unless `geo.datum` is set."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._first: Position | None = None
        self._is_stated = False
        """Whether `geo.datum` was set when the first fix came."""
        self._has_metres = False
        """Whether a pose has come in metres, which a datum that nobody chose would misplace."""

    def applied(self, settings: Settings) -> Settings:
        """The settings with the frame on the Earth, once there has been a fix."""
        return curved(settings, self._first) if self._first else settings

    def locate(self, pose: Pose, settings: Settings) -> Pose | None:
        """The pose in the frame of `applied(settings)`. None, with a notice, if it is unusable."""
        if settings.anchor(pose.anchor).position:  # a stated position overrules every pose
            return None
        is_fix = pose.frame == GEODETIC
        latitude, longitude, altitude = pose.position
        if math.isnan(altitude) and settings.dimension == 2 and not settings.workspace.z:
            altitude = 0.0  # everything is on one level
        fix = latitude, longitude, altitude
        fault = self._fix_fault(fix, settings) if is_fix else self._pose_fault()
        if fault:
            self._notices.report(
                Trouble(fault.kind, f'{pose.anchor[:MAX_ID_LENGTH]!r}: {fault.detail}')
            )
            return None
        if not is_fix:
            self._has_metres |= pose.frame.lstrip('/') in ('', settings.frame_id.lstrip('/'))
            return pose
        if self._first is None:
            self._first, self._is_stated = fix, bool(settings.geo.datum)
        frame = frame_at(*(settings.geo.datum or self.applied(settings).geo.datum))
        return pose._replace(position=frame.position(fix), frame='')

    def _pose_fault(self) -> Trouble | None:
        return Trouble('no datum', NEEDS_DATUM) if self._first and not self._is_stated else None

    def _fix_fault(self, fix: Position, settings: Settings) -> Trouble | None:
        geo = settings.geo
        if not is_on_earth(fix):
            return Trouble('no fix', 'its receiver gives no position')
        if not abs(fix[2]) <= MAX_ALTITUDE:
            return Trouble('fix without an altitude', f'it is {fix[2]}')
        if geo.crs:
            return Trouble('no datum', EXCLUDES_CRS)
        has_metres = self._has_metres or any(each.position for each in settings.anchors.values())
        return Trouble('no datum', NEEDS_DATUM) if has_metres and not geo.datum else None
