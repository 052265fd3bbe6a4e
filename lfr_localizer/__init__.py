"""Regions that are guaranteed to hold a target, from ranges with bounded errors.

The names below are the whole Python interface. The subpackages are private.
"""

from lfr_localizer.core.geometry.polytope import Polytope
from lfr_localizer.core.localize import localize
from lfr_localizer.core.noise import Ellipsoid, Intervals
from lfr_localizer.core.region import Region, Status

__all__ = ['Ellipsoid', 'Intervals', 'Polytope', 'Region', 'Status', 'localize']
