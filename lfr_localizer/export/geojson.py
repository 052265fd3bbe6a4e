"""The parts of a region as a GeoJSON feature, in longitude and latitude."""

import math
from typing import Any

import numpy as np
import pyproj
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping
from shapely.geometry.polygon import orient

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.region import Region
from lfr_localizer.errors import InputError
from lfr_localizer.export.footprint import footprint
from lfr_localizer.export.records import summary
from lfr_localizer.settings.outputs import Geo
from lfr_localizer.tracking.tracker import Estimate

_EARTH_RADIUS = 6.35e6
_WORLD = shapely.box(-180, -90, 180, 90)


class Georeference:
    """Ties the frame to the Earth."""

    def __init__(self, geo: Geo) -> None:
        if geo.datum:
            latitude, longitude = geo.datum
            crs = pyproj.CRS(proj='aeqd', lat_0=latitude, lon_0=longitude, datum='WGS84')
        elif geo.crs:
            try:
                crs = pyproj.CRS(geo.crs)
            except pyproj.exceptions.CRSError:
                raise InputError(f'parameter geo.crs: {geo.crs!r} is not known') from None
            if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
                raise InputError(f'parameter geo.crs must be projected and in metres: {crs.name}')
        else:
            raise InputError('GeoJSON needs the parameter geo.datum or geo.crs')
        self._to_degrees = pyproj.Transformer.from_crs(crs, 'EPSG:4326', always_xy=True).transform

    def feature(self, estimate: Estimate) -> dict[str, Any]:
        """Its geometry is a MultiPolygon, or null when there is no region."""
        region, geometry = estimate.region, None
        if not region.is_empty:
            pieces = shapely.get_parts(self._on_earth(region))
            rings = [orient(piece) for piece in pieces if isinstance(piece, shapely.Polygon)]
            geometry = mapping(shapely.MultiPolygon(rings))
        return {'type': 'Feature', 'geometry': geometry, 'properties': summary(estimate)}

    def _on_earth(self, region: Region) -> shapely.Geometry:
        longitude, latitude = self._to_degrees(*region.center[:2])
        to_pole = _EARTH_RADIUS * math.radians(90 - abs(latitude))
        if not region.radius < min(to_pole / 4, 5e5):
            return _WORLD

        def unwrapped(points: Array) -> Array:
            east, north = self._to_degrees(*points.T)
            return np.column_stack([east - 360 * np.round((east - longitude) / 360), north])

        # An edge that is straight in degrees bows on the ground, by less than this margin.
        edge = max(region.radius / 16, min(100.0, 0.03 * to_pole**0.5))
        margin = 1e-3 + edge**2 / to_pole
        outlines = [shapely.MultiPoint(footprint(p.vertices)).convex_hull for p in region.parts]
        area = shapely.union_all(
            shapely.buffer(outlines, margin, join_style='mitre', cap_style='square')
        )
        shape = shapely.transform(shapely.segmentize(area, edge), unwrapped)
        if _WORLD.covers(shape.envelope):
            return shape
        turns = (translate(shapely.make_valid(shape), xoff=turn) for turn in (-360, 0, 360))
        return shapely.union_all([each.intersection(_WORLD) for each in turns])
