"""How the frame lies on the Earth, and how well that is known."""

import functools
import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyproj
from pyproj.transformer import Transformer, TransformerGroup

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import frame_at
from lfr_localizer.settings.fixes import NOT_ON_A_MAP
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.outputs import Geo
from lfr_localizer.tracking.estimation.estimate import Estimate

EARTH_RADIUS = 6.35e6
"""Within 1 % of every radius of curvature."""
_WGS84 = 'EPSG:4326'
_ANY_ALTITUDE = (-11e3, 9e3)
_UNKNOWN_SHIFT = 1e3


class Placement(NamedTuple):
    """A point p is within `error` metres of `to_degrees(k p)`, for some k between the `scales`."""

    to_degrees: Callable[[Any, Any], tuple[Any, Any]]
    error: float
    scales: tuple[float, float] = (1.0, 1.0)


Tie = Callable[[Array], Placement]
"""Places what lies within an outline, (P, 2)."""


def tie_to_earth(geo: Geo) -> Tie:
    if geo.datum:
        return _east_north_up(geo)
    if geo.crs:
        return _projected(geo)
    raise InputError(NOT_ON_A_MAP)


def geo_of(estimate: Estimate) -> Geo:
    """On a curved Earth, the target's altitude is known without `geo.altitude`."""
    settings, region = estimate.settings, estimate.region
    if not settings.geo.curved or region.is_empty:
        return settings.geo
    if settings.dimension == 2:
        return replace(settings.geo, altitude=settings.workspace.z or (0.0, 0.0))
    # Altitude is convex: greatest at a vertex, and nowhere below a tangent plane.
    frame = frame_at(*settings.geo.datum)
    middle, up = frame.verticals(region.center)
    low = middle + ((region.vertices - region.center) @ up).min()
    high = frame.fixes(region.vertices)[:, 2].max()
    return replace(settings.geo, altitude=(max(float(low), -EARTH_RADIUS / 2), float(high)))


def fixes_of(points: Array, settings: Settings) -> Array:
    """The likeliest latitude, longitude and height of (P, 3) points; or of the target's, (P, 2)."""
    geo = settings.geo
    if points.shape[1] == 2:
        level = sum(settings.workspace.z) / 2
        if geo.curved:
            points = frame_at(*geo.datum).at_altitude(points, level)
        else:
            points = np.insert(points, 2, level, axis=1)
    if geo.curved:
        return frame_at(*geo.datum).fixes(points)
    placed = tie_to_earth(geo)(points[:, :2])
    scale = sum(placed.scales) / 2 if geo.altitude else 1.0
    longitudes, latitudes = placed.to_degrees(*(scale * points[:, :2]).T)
    return np.column_stack([latitudes, longitudes, points[:, 2]])


def _east_north_up(geo: Geo) -> Tie:
    """A point at altitude h and d from the z axis is above one R asin(d / (R + h)) away."""
    to_degrees = _along_ground(*geo.datum).transform
    low, high = sorted(geo.altitude or _ANY_ALTITUDE)

    def place(outline: Array) -> Placement:
        farthest = max(float(lengths(outline).max()), 1.0)
        angle = math.asin(min(farthest / (EARTH_RADIUS + low), 1.0))
        least, most = EARTH_RADIUS / (EARTH_RADIUS + high), EARTH_RADIUS * angle / farthest
        if angle == math.pi / 2:  # the plane has left the Earth behind
            return Placement(to_degrees, math.inf)
        flattening = 0.02 * farthest * (max(-low, high) / EARTH_RADIUS + angle**2)
        return Placement(to_degrees, geo.error + flattening, (least, most))

    return place


@functools.lru_cache(maxsize=8)
def _along_ground(latitude: float, longitude: float) -> Transformer:
    crs = pyproj.CRS(proj='aeqd', lat_0=latitude, lon_0=longitude, datum='WGS84')
    return Transformer.from_crs(crs, _WGS84, always_xy=True)


@functools.lru_cache(maxsize=8)
def _projected(geo: Geo) -> Tie:
    """Use the best of PROJ's ways to WGS 84 that is valid there, with the error that it states."""
    try:
        crs = pyproj.CRS(geo.crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f'parameter geo.crs: {geo.crs!r} is not known') from None
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(f'parameter geo.crs must be projected and in metres: {crs.name}')
    with warnings.catch_warnings():
        warnings.simplefilter('ignore')  # that a better one would need a grid to be downloaded
        ways = TransformerGroup(crs, _WGS84, always_xy=True).transformers
    if not ways:
        raise InputError(f'parameter geo.crs: PROJ cannot convert {crs.name} to WGS 84')
    rated = sorted((way for way in ways if way.accuracy >= 0), key=lambda way: way.accuracy)

    def place(outline: Array) -> Placement:
        for way in rated:
            if way.accuracy == 0 or _is_valid(way, outline):
                return Placement(way.transform, geo.error + way.accuracy)
        return Placement(ways[0].transform, geo.error or _UNKNOWN_SHIFT)

    return place


def _is_valid(way: Transformer, outline: Array) -> bool:
    west, south, east, north = way.area_of_use.bounds if way.area_of_use else (-180, -90, 180, 90)
    width = (east - west) % 360 or 360  # an area may cross the antimeridian
    return all(
        south <= latitude <= north and (longitude - west) % 360 <= width
        for longitude, latitude in way.itransform(outline.tolist())
    )
