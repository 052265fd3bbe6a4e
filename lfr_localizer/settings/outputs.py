"""The parameters of the optional outputs."""

from dataclasses import dataclass

from lfr_localizer.settings.about import Numbers, parameter


@dataclass(frozen=True)
class SearchMask:
    resolution: float = parameter(0.0, 'Cell size of `~/search_mask`; 0 turns it off.', 'm', low=0)
    keepout: bool = parameter(False, 'Mark the cells outside the parts, not those inside.')


@dataclass(frozen=True)
class Geo:
    datum: Numbers = parameter(
        (),
        "[latitude, longitude] of the frame's origin, with x east and y north.",
        'deg',
        lengths=(2,),
    )
    crs: str = parameter('', "Or the frame's projected coordinate system, such as EPSG:32632.")
