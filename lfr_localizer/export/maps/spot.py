"""Where to look: the best guess, and a circle around it that holds the region."""

import math
from typing import NamedTuple

import numpy as np
import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from lfr_localizer.export.earth import fixes_of, geo_of
from lfr_localizer.export.footprint import footprint
from lfr_localizer.export.geojson import Georeference
from lfr_localizer.geodesy.degrees import MINUTE_STEPS, decimal, with_minutes
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

_GEOD = pyproj.Geod(ellps='WGS84')
_HALF_ROUND_THE_EARTH = 2.001e7


class Spot(NamedTuple):
    latitude: float
    longitude: float
    radius: float
    """Metres along the ground, from the position as either notation rounds it."""
    areas: int
    """How many separate ones the region has, seen from above."""
    altitudes: tuple[float, ...]
    """The lowest and the highest, where they are estimated."""

    @property
    def decimal(self) -> str:
        return decimal(self.latitude, self.longitude)

    @property
    def with_minutes(self) -> str:
        return with_minutes(self.latitude, self.longitude)

    @property
    def reach(self) -> str:
        words = [f'within {metres_up(self.radius)}']
        if self.areas > 1:
            words.append(f'in {self.areas} separate areas')
        if self.altitudes:  # rounded outward, to 0.1 m
            low, high = math.floor(10 * self.altitudes[0]), math.ceil(10 * self.altitudes[1])
            words.append(f'at an altitude of {low / 10:.1f} to {high / 10:.1f} m')
        return ', '.join(words)


def spot_of(estimate: TargetEstimate) -> Spot:
    """Return the spot of an estimate that has a region, in a frame that is tied to the Earth."""
    settings = estimate.settings
    assert estimate.guess is not None
    polygons = Georeference(settings.geo).polygons(estimate)
    fix = fixes_of(estimate.guess[None], settings)[0, :2]
    corners, radius = shapely.get_coordinates(polygons), 0.0
    # The user is shown a rounded position, so the circle must hold the region from there.
    for latitude, longitude in (fix.round(6), np.round(fix * MINUTE_STEPS) / MINUTE_STEPS):
        start = np.tile([longitude, latitude], (len(corners), 1))
        radius = max(radius, _GEOD.inv(*start.T, *corners.T)[2].max())
    if np.abs(corners[:, 1]).max() == 90:  # the whole world
        radius = _HALF_ROUND_THE_EARTH
    is_solid = settings.geo.curved and settings.dimension == 3
    areas = shapely.get_num_geometries(from_above(estimate))
    altitudes = geo_of(estimate).altitude if is_solid else ()
    return Spot(float(fix[0]), float(fix[1]), radius, int(areas), altitudes)


def from_above(estimate: TargetEstimate, margin: float = 1e-3) -> BaseGeometry:
    """Return the union of the parts in the frame's xy plane, grown by at least the margin."""
    hulls = [shapely.MultiPoint(footprint(p.vertices)).convex_hull for p in estimate.region.parts]
    return shapely.union_all(shapely.buffer(hulls, margin, cap_style='square', join_style='mitre'))


def tolerance_of(estimate: TargetEstimate) -> float:
    """Return the metres by which an outline may be simplified, once it is grown by as much.

    Simplifying moves no edge by more than its tolerance, so the result still holds the region.
    """
    shape = from_above(estimate)
    return 0.02 * shape.area / shape.length


def metres_up(metres: float) -> str:
    """Return a length as text of two or three digits, rounded up so that it stays a bound."""
    digits = 2 if metres < 1 else 1 if metres < 10 else 0
    return f'{math.ceil(metres * 10**digits) / 10**digits:.{digits}f} m'
