"""Anchors that are given by latitude and longitude, and the datum that puts them in the frame."""

from collections.abc import Sequence
from dataclasses import replace

from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import datum_at, frame_at
from lfr_localizer.settings.model import Anchor, Settings
from lfr_localizer.settings.outputs import Geo

NEEDS_DATUM = (
    'positions in metres and in degrees are mixed; set geo.datum to the latitude and longitude '
    "of the frame's origin"
)
NOT_ON_A_MAP = (
    'a map needs the parameter geo.datum or geo.crs, or positions in latitude and longitude'
)
EXCLUDES_CRS = 'geo.crs excludes positions in degrees; leave it unset, or use geo.datum'


def curved(settings: Settings, first_fix: Sequence[float]) -> Settings:
    """The settings once a fix has come. Without `geo.datum`, it is the datum."""
    geo = settings.geo
    return replace(settings, geo=replace(geo, datum=geo.datum or datum_at(first_fix), curved=True))


def with_fixed_anchors_placed(settings: Settings) -> Settings:
    """Give each anchor that has a latitude its `position`."""
    _check(settings.geo)
    fixes = {name: fix for name, each in settings.anchors.items() if (fix := _fix_of(name, each))}
    if not fixes:
        return settings
    if settings.geo.crs:
        raise InputError(f'parameter {EXCLUDES_CRS}')
    if not settings.geo.datum and any(each.position for each in settings.anchors.values()):
        raise InputError(f"parameter anchors' {NEEDS_DATUM}")
    settings = curved(settings, next(iter(fixes.values())))
    frame = frame_at(*settings.geo.datum)
    placed = {
        name: replace(settings.anchors[name], position=frame.position(fix))
        for name, fix in fixes.items()
    }
    return replace(settings, anchors=settings.anchors | placed)


def _check(geo: Geo) -> None:
    latitude, longitude = geo.datum or (0, 0)
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise InputError('parameter geo.datum must be [latitude, longitude] in degrees')
    if geo.datum and geo.crs:
        raise InputError('parameter geo.datum excludes geo.crs: set one')
    if geo.curved and not geo.datum:
        raise InputError('parameter geo.curved needs geo.datum')


def _fix_of(name: str, anchor: Anchor) -> tuple[float, float, float] | None:
    prefix = f'parameter anchors.{name}'
    if (anchor.latitude, anchor.longitude, anchor.altitude, anchor.depth) == (None,) * 4:
        return None
    if anchor.latitude is None or anchor.longitude is None:
        raise InputError(f'{prefix} needs both latitude and longitude')
    if anchor.position or anchor.pose_topic or anchor.frame:
        raise InputError(f'{prefix} takes only one of latitude, position, pose_topic and frame')
    if anchor.altitude is not None and anchor.depth is not None:
        raise InputError(f'{prefix} takes either altitude or depth')
    return anchor.latitude, anchor.longitude, (anchor.altitude or 0.0) - (anchor.depth or 0.0)
