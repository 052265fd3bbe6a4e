"""The frame of a datum: x east, y north and z up, from the point of altitude 0 there.

It is rigid, so a distance in it is a chord. The ground falls away below z = 0, by 31 m at 20 km.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lfr_localizer.core.arrays import Array

GEODETIC = 'EPSG:4979'
"""The frame of a *fix*: a position that is latitude and longitude in degrees, and altitude."""
MAX_ALTITUDE = 1e5


def is_on_earth(fix: Sequence[float]) -> bool:
    """Return whether a latitude and a longitude are usable. Longitudes may run to 360."""
    latitude, longitude = fix[:2]
    is_placeholder = latitude == 0 and longitude == 0  # what receivers send with no fix
    return abs(latitude) <= 90 and -180 <= longitude <= 360 and not is_placeholder


def datum_at(fix: Sequence[float]) -> tuple[float, float]:
    """Return the latitude of a fix, and its longitude from -180 to 180."""
    return fix[0], math.remainder(fix[1], 360)


class TangentFrame:
    """Converts between fixes and metres east, north and up of a datum.

    Its methods take one point or many, (..., 3). `frame_at` keeps frames for reuse.
    """

    def __init__(self, latitude: float, longitude: float) -> None:
        from pyproj import Transformer  # slow to import

        self._transform: Callable[..., Any] = Transformer.from_pipeline(
            '+proj=pipeline +ellps=WGS84 +step +proj=cart '
            f'+step +proj=topocentric +lat_0={latitude:.15f} +lon_0={longitude:.15f} +h_0=0'
        ).transform

    def local(self, fixes: ArrayLike) -> Array:
        """Return the x, y and z of each fix."""
        latitude, longitude, altitude = np.asarray(fixes, dtype=float).T
        return np.array(self._transform(longitude, latitude, altitude)).T

    def position(self, fix: Sequence[float]) -> tuple[float, float, float]:
        """Return the x, y and z of one fix, as plain floats."""
        x, y, z = self.local(fix).tolist()
        return x, y, z

    def fixes(self, points: ArrayLike) -> Array:
        """Return the latitude, longitude and altitude of each point."""
        axes = np.asarray(points, dtype=float).T
        longitude, latitude, altitude = self._transform(*axes, direction='INVERSE')
        return np.array([latitude, longitude, altitude]).T

    def verticals(self, points: ArrayLike) -> tuple[Array, Array]:
        """Return the altitude of each point, and the unit vector that is up there."""
        fixes = self.fixes(points)
        kilometre_up = self.local(fixes + np.array([0, 0, 1e3])) - self.local(fixes)
        return fixes[..., 2], kilometre_up / 1e3

    def at_altitude(self, points: ArrayLike, altitude: float) -> Array:
        """Return the points with the same x and y at an altitude. Good to 1 um within 1000 km."""
        lifted = np.insert(np.asarray(points, dtype=float)[..., :2], 2, altitude, axis=-1)
        for _ in range(3):  # Newton's method
            altitudes, up = self.verticals(lifted)
            lifted[..., 2] += (altitude - altitudes) / up[..., 2]
        return lifted


frame_at = functools.lru_cache(maxsize=8)(TangentFrame)
