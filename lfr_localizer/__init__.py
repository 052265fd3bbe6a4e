"""Regions that are guaranteed to hold a target, from ranges with bounded errors.

The names below are the whole Python interface. The subpackages are private.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = [
    'Capped',
    'Ellipsoid',
    'Estimate',
    'Intervals',
    'Likelihood',
    'Localizer',
    'Polytope',
    'Region',
    'Status',
    'localize',
]

if TYPE_CHECKING:
    from lfr_localizer.core.geometry.polytope import Polytope
    from lfr_localizer.core.localize import localize
    from lfr_localizer.core.noise import Capped, Ellipsoid, Intervals, Likelihood
    from lfr_localizer.core.region import Region, Status
    from lfr_localizer.localizer import Estimate, Localizer
else:
    # Imported on first use, so that a command can take over Ctrl-C before numpy loads.
    _HOMES = {
        'Capped': 'core.noise',
        'Ellipsoid': 'core.noise',
        'Estimate': 'localizer',
        'Intervals': 'core.noise',
        'Likelihood': 'core.noise',
        'Localizer': 'localizer',
        'Polytope': 'core.geometry.polytope',
        'Region': 'core.region',
        'Status': 'core.region',
        'localize': 'core.localize',
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
        home = importlib.import_module(f'{__name__}.{_HOMES[name]}')
        return globals().setdefault(name, getattr(home, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
