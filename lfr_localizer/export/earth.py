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
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

EARTH_RADIUS = 6.35e6
"""Within 1 % of every radius of curvature."""
_WGS84 = 'EPSG:4326'
_ANY_ALTITUDE = (-11e3, 9e3)
"""Metres, from below the deepest trench to above the highest peak."""
_UNKNOWN_SHIFT = 1e3
"""Metres between WGS 84 and a geodetic datum for which PROJ knows no transformation."""


class EarthMapping(NamedTuple):
    """Takes the frame's xy plane to the ground, within stated errors.

    A point p is within `error` metres of `to_degrees(k p)`, for some k between the `scales`.
    """

    to_degrees: Callable[[Any, Any], tuple[Any, Any]]
    """From x and y to longitude and latitude."""
    error: float
    scales: tuple[float, float] = (1.0, 1.0)


MappingFor = Callable[[Array], EarthMapping]
"""Returns a mapping that is valid within an outline in the frame, (P, 2)."""


def tie_to_earth(geo: Geo) -> MappingFor:
    """Return the mappings that `geo` states. Raises an InputError if it has no datum or CRS."""
    if geo.datum:
        return _east_north_up(geo)
    if geo.crs:
        return _projected(geo)
    raise InputError(NOT_ON_A_MAP)


def geo_of(estimate: TargetEstimate) -> Geo:
    """Return `geo`; on a curved Earth, with bounds on the target's altitude from the estimate."""
    settings, region = estimate.settings, estimate.region
    if not settings.geo.curved or region.is_empty:
        return settings.geo
    if settings.dimension == 2:
        return replace(settings.geo, altitude=settings.target_heights)
    # Altitude is a convex function of position. So it is greatest at a vertex, and never less than
    # its linearisation at the centre, which is least at a vertex.
    frame = frame_at(*settings.geo.datum)
    central_altitude, up = frame.verticals(region.center)
    low = central_altitude + ((region.vertices - region.center) @ up).min()
    high = frame.fixes(region.vertices)[:, 2].max()
    return replace(settings.geo, altitude=(max(float(low), -EARTH_RADIUS / 2), float(high)))


def fixes_of(points: Array, settings: Settings) -> Array:
    """Return the likeliest latitude, longitude and height of each point, (P, 3). It is no bound.

    Args:
        points: In the frame, (P, 3); or (P, 2), for points in the middle of `workspace.z`.
        settings: They must tie the frame to the Earth.
    """
    geo = settings.geo
    if points.shape[1] == 2:
        height = sum(settings.workspace.z) / 2
        if geo.curved:
            points = frame_at(*geo.datum).at_altitude(points, height)
        else:
            points = np.insert(points, 2, height, axis=1)
    if geo.curved:
        return frame_at(*geo.datum).fixes(points)
    mapping = tie_to_earth(geo)(points[:, :2])
    scale = sum(mapping.scales) / 2 if geo.altitude else 1.0
    longitudes, latitudes = mapping.to_degrees(*(scale * points[:, :2]).T)
    return np.column_stack([latitudes, longitudes, points[:, 2]])


def _east_north_up(geo: Geo) -> MappingFor:
    """Return the mappings of a frame whose z axis is the vertical at the datum.

    On a sphere of radius R, a point at altitude h and a distance d from the z axis is above ground
    that is R asin(d / (R + h)) from the datum. The scale k is that distance over d.
    """
    to_degrees = _along_ground(*geo.datum).transform
    lowest, highest = sorted(geo.altitude or _ANY_ALTITUDE)

    def mapping_for(outline: Array) -> EarthMapping:
        farthest = max(float(lengths(outline).max()), 1.0)
        if farthest >= EARTH_RADIUS + lowest:  # the plane has left the Earth behind
            return EarthMapping(to_degrees, math.inf)
        # k falls with h and grows with d, so its extremes are at these two corners.
        angle = math.asin(farthest / (EARTH_RADIUS + lowest))
        least_scale = EARTH_RADIUS / (EARTH_RADIUS + highest)
        greatest_scale = EARTH_RADIUS * angle / farthest
        # The Earth is no sphere. k - 1 is about angle^2 / 6 - h / R, so an R that is 1 % off
        # changes each term by at most 2 %.
        terms = max(-lowest, highest) / EARTH_RADIUS + angle**2
        ellipsoid_error = 0.02 * farthest * terms
        return EarthMapping(to_degrees, geo.error + ellipsoid_error, (least_scale, greatest_scale))

    return mapping_for


@functools.lru_cache(maxsize=8)
def _along_ground(latitude: float, longitude: float) -> Transformer:
    """Return the projection that reads x and y as a bearing and a distance over the ground."""
    crs = pyproj.CRS(proj='aeqd', lat_0=latitude, lon_0=longitude, datum='WGS84')
    return Transformer.from_crs(crs, _WGS84, always_xy=True)


@functools.lru_cache(maxsize=8)
def _projected(geo: Geo) -> MappingFor:
    """Return the mappings of a projected CRS, each by PROJ's best transformation for the place."""
    try:
        crs = pyproj.CRS(geo.crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f'parameter geo.crs: {geo.crs!r} is not known') from None
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(f'parameter geo.crs must be projected and in metres: {crs.name}')
    with warnings.catch_warnings():
        warnings.simplefilter('ignore')  # that a better one would need a grid to be downloaded
        candidates = TransformerGroup(crs, _WGS84, always_xy=True).transformers
    if not candidates:
        raise InputError(f'parameter geo.crs: PROJ cannot convert {crs.name} to WGS 84')
    rated = [each for each in candidates if each.accuracy >= 0]  # -1 stands for unknown
    rated.sort(key=lambda each: each.accuracy)

    def mapping_for(outline: Array) -> EarthMapping:
        for transformer in rated:
            # A stated accuracy holds only in its area of use. An exact conversion holds anywhere.
            if transformer.accuracy == 0 or _is_in_area_of_use(outline, transformer):
                return EarthMapping(transformer.transform, geo.error + transformer.accuracy)
        return EarthMapping(candidates[0].transform, geo.error or _UNKNOWN_SHIFT)

    return mapping_for


def _is_in_area_of_use(outline: Array, transformer: Transformer) -> bool:
    area = transformer.area_of_use
    west, south, east, north = area.bounds if area else (-180, -90, 180, 90)
    width = (east - west) % 360 or 360  # an area may cross the antimeridian
    return all(
        south <= latitude <= north and (longitude - west) % 360 <= width
        for longitude, latitude in transformer.itransform(outline.tolist())
    )
