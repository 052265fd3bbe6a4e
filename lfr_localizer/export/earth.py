"""How the frame lies on the Earth, and how well that is known."""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import pyproj
from pyproj.transformer import Transformer, TransformerGroup

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.errors import InputError
from lfr_localizer.settings.outputs import Geo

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
    raise InputError('GeoJSON needs the parameter geo.datum or geo.crs')


def _east_north_up(geo: Geo) -> Tie:
    """A point at altitude h and d from the z axis is above one R asin(d / (R + h)) away."""
    latitude, longitude = geo.datum
    along_ground = pyproj.CRS(proj='aeqd', lat_0=latitude, lon_0=longitude, datum='WGS84')
    to_degrees = Transformer.from_crs(along_ground, _WGS84, always_xy=True).transform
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
