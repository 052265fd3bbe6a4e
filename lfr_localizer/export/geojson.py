"""The parts of a region as a GeoJSON feature, in longitude and latitude."""

import math
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping
from shapely.geometry.polygon import orient

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.region import Region
from lfr_localizer.export.earth import EARTH_RADIUS, Placement, geo_of, tie_to_earth
from lfr_localizer.export.footprint import footprint
from lfr_localizer.export.records import summary
from lfr_localizer.settings.outputs import Geo
from lfr_localizer.tracking.estimation.estimate import Estimate

_WORLD = shapely.box(-180, -90, 180, 90)
_LARGEST_RADIUS = 5e5
_DEGREE_STEP = 1e-10
_TURNS = np.arange(12) * np.pi / 6
_AROUND_UNIT_DISC = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]) / np.cos(np.pi / 12)


class Georeference:
    """Ties the frame to the Earth: by `geo`, unless an estimate rests on fixes."""

    def __init__(self, geo: Geo) -> None:
        self._geo = geo
        if geo.crs:
            tie_to_earth(geo)  # refuses a bad one now

    def feature(self, estimate: Estimate) -> dict[str, Any]:
        """Its geometry is a MultiPolygon, or null when there is no region."""
        geometry = None
        if not estimate.region.is_empty:
            geometry = mapping(shapely.MultiPolygon(self.polygons(estimate)))
        return {'type': 'Feature', 'geometry': geometry, 'properties': summary(estimate)}

    def polygons(self, estimate: Estimate, spare: float = 0.0) -> list[shapely.Polygon]:
        """Their union holds a region's parts, with so many metres to `spare`."""
        geo = geo_of(estimate) if estimate.settings.geo.curved else self._geo
        placed = tie_to_earth(geo)(footprint(estimate.region.vertices))
        shape = self._on_earth(estimate.region, placed._replace(error=placed.error + spare))
        return [orient(p) for p in shapely.get_parts(shape) if isinstance(p, shapely.Polygon)]

    @staticmethod
    def _on_earth(region: Region, placed: Placement) -> shapely.Geometry:
        longitude, latitude = placed.to_degrees(*region.center[:2])
        to_pole = EARTH_RADIUS * math.radians(90 - abs(latitude))
        stretch = np.ptp([1, *placed.scales]) * math.hypot(*region.center[:2])
        reach = max(placed.scales) * region.radius + stretch + placed.error
        if not reach < min(to_pole / 4, _LARGEST_RADIUS):
            return _WORLD

        def unwrapped(points: Array) -> Array:
            east, north = placed.to_degrees(*points.T)
            return np.column_stack([east - 360 * np.round((east - longitude) / 360), north])

        # An edge that is straight in degrees bows on the ground, by less than edge^2 / to_pole.
        edge = max(reach / 16, min(100.0, 0.03 * to_pole**0.5))
        margin = 1e-3 + edge**2 / to_pole + placed.error
        padded = [_padded(part.vertices[:, :2], placed.scales, margin) for part in region.parts]
        shapes = shapely.transform(shapely.segmentize(padded, edge), unwrapped)
        # Unite them last: the mapping bends edges, so that two which were close could cross.
        shape = _union(shapely.make_valid(shapes))
        if _WORLD.covers(shapely.envelope(shape)):
            return shape
        turns = [translate(shape, xoff=turn) for turn in (-360, 0, 360)]
        return _union(shapely.intersection(turns, _WORLD, grid_size=_DEGREE_STEP))


def _union(shapes: Any) -> shapely.Geometry:
    """Of their areas. On a grid, the result is valid however closely their edges run."""
    pieces = shapely.get_parts(shapely.get_parts(shapes))
    return shapely.union_all(pieces[shapely.area(pieces) > 0], grid_size=_DEGREE_STEP)


def _padded(points: Array, scales: tuple[float, float], margin: float) -> shapely.Geometry:
    """The convex hull of the points at both scales, grown by at least the margin."""
    corners = np.multiply.outer(scales, points).reshape(-1, 1, 2) + margin * _AROUND_UNIT_DISC
    return shapely.LineString(corners.reshape(-1, 2)).convex_hull
