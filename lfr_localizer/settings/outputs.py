"""The parameters of the optional outputs."""

from dataclasses import dataclass

from lfr_localizer.settings.about import Numbers, parameter


@dataclass(frozen=True)
class SearchMask:
    resolution: float = parameter(0.0, 'Cell size of `~/search_mask`; 0 turns it off.', 'm', low=0)
    keepout: bool = parameter(False, 'Mark the cells around the parts instead, as a fence.')


@dataclass(frozen=True)
class Geo:
    datum: Numbers = parameter(
        (),
        "[latitude, longitude] of the frame's origin: x east, y north. Unset takes the first fix.",
        'deg',
        lengths=(2,),
    )
    curved: bool = parameter(
        False, '`workspace.z` is an altitude. Any position in degrees turns this on.'
    )
    crs: str = parameter('', "Or the frame's projected coordinate system, such as EPSG:32632.")
    altitude: Numbers = parameter(
        (),
        "With `geo.datum`, [low, high] of the target's height above WGS 84. Unset allows any.",
        'm',
        low=-1e5,
        high=1e6,
        lengths=(2,),
    )
    error: float = parameter(
        0.0, 'How far the frame may be from where `geo.datum` or `geo.crs` puts it.', 'm', low=0
    )
