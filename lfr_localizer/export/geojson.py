"""The parts of a region as a GeoJSON feature, in longitude and latitude."""

import math
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.polygon import orient

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.region import Region
from lfr_localizer.export.earth import EARTH_RADIUS, EarthMapping, geo_of, tie_to_earth
from lfr_localizer.export.footprint import footprint
from lfr_localizer.export.records import summary
from lfr_localizer.settings.outputs import Geo
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

_WORLD = shapely.box(-180, -90, 180, 90)
_LARGEST_RADIUS = 5e5
"""Metres. A larger region is given as the whole world."""
_DEGREE_STEP = 1e-10
"""The grid that corners are rounded to. It is 0.011 mm."""
_ROUNDING = 1e-3
"""Metres. It covers that grid, and the errors of PROJ's own arithmetic."""
_ANGLES = np.arange(12) * np.pi / 6
_AROUND_UNIT_DISC = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / np.cos(np.pi / 12)
"""The corners of a 12-gon. Its edges touch the unit circle, so it holds the whole disc."""


class Georeference:
    """Ties the frame to the Earth: by `geo`, unless an estimate rests on fixes."""

    def __init__(self, geo: Geo) -> None:
        self._geo = geo
        if geo.crs:
            tie_to_earth(geo)  # refuses a bad one now

    def feature(self, estimate: TargetEstimate) -> dict[str, Any]:
        """Return a GeoJSON feature. Its geometry is a MultiPolygon, or null with no region."""
        geometry = None
        if not estimate.region.is_empty:
            geometry = shapely.geometry.mapping(shapely.MultiPolygon(self.polygons(estimate)))
        return {'type': 'Feature', 'geometry': geometry, 'properties': summary(estimate)}

    def polygons(self, estimate: TargetEstimate, spare: float = 0.0) -> list[shapely.Polygon]:
        """Return polygons in degrees that hold a region's parts, with metres to `spare`."""
        geo = geo_of(estimate) if estimate.settings.geo.curved else self._geo
        mapping = tie_to_earth(geo)(footprint(estimate.region.vertices))
        shape = _on_earth(estimate.region, mapping._replace(error=mapping.error + spare))
        return [orient(p) for p in shapely.get_parts(shape) if isinstance(p, shapely.Polygon)]


def _on_earth(region: Region, mapping: EarthMapping) -> shapely.Geometry:
    """Return a shape in longitude and latitude that holds the parts of a region."""
    longitude, latitude = mapping.to_degrees(*region.center[:2])
    to_pole = EARTH_RADIUS * math.radians(90 - abs(latitude))
    centre_shift = np.ptp([1, *mapping.scales]) * math.hypot(*region.center[:2])
    radius = max(mapping.scales) * region.radius + centre_shift + mapping.error
    # The bound on bowing below needs a region that is small, and well clear of the poles.
    can_be_drawn = radius < min(to_pole / 4, _LARGEST_RADIUS)  # false for NaN
    if not can_be_drawn:
        return _WORLD

    def to_unwrapped_degrees(points: Array) -> Array:
        """Longitudes run on past 180 degrees, so that no edge goes round the world."""
        east, north = mapping.to_degrees(*points.T)
        return np.column_stack([east - 360 * np.round((east - longitude) / 360), north])

    # GeoJSON's edges are straight in degrees, so they bow on the ground. Parallels curve the most,
    # with a radius of at least `to_pole`. So cut the edges short, and pad by more than the bow.
    longest_edge = max(radius / 16, min(100.0, 0.03 * to_pole**0.5))
    bow = longest_edge**2 / to_pole
    margin = _ROUNDING + bow + mapping.error
    padded = [_padded(part.vertices[:, :2], mapping.scales, margin) for part in region.parts]
    shapes = shapely.transform(shapely.segmentize(padded, longest_edge), to_unwrapped_degrees)
    # Unite them last: the mapping bends edges, so that two which were close could cross.
    shape = _union(shapely.make_valid(shapes))
    if _WORLD.covers(shapely.envelope(shape)):
        return shape
    copies = [translate(shape, xoff=turn) for turn in (-360, 0, 360)]  # cut at the antimeridian
    return _union(shapely.intersection(copies, _WORLD, grid_size=_DEGREE_STEP))


def _union(shapes: Any) -> shapely.Geometry:
    """Return the union of their areas. On a grid, it is valid however closely their edges run."""
    pieces = shapely.get_parts(shapely.get_parts(shapes))
    return shapely.union_all(pieces[shapely.area(pieces) > 0], grid_size=_DEGREE_STEP)


def _padded(points: Array, scales: tuple[float, float], margin: float) -> shapely.Geometry:
    """Return the convex hull of the points at both scales, grown by at least the margin.

    A point at any scale between is on the line between those two, and so in the hull.
    """
    scaled = np.multiply.outer(scales, points).reshape(-1, 1, 2)
    corners = scaled + margin * _AROUND_UNIT_DISC
    return shapely.LineString(corners.reshape(-1, 2)).convex_hull
