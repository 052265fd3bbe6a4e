"""An update as plain JSON values."""

import math
from typing import Any

from lfr_localizer.core.geometry.polytope import Polytope
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

FORMAT = 1


def summary(estimate: TargetEstimate) -> dict[str, Any]:
    """Return all but the geometry. JSON has no infinity or NaN, so those are null."""
    region, settings = estimate.region, estimate.settings
    return {
        'format': FORMAT,
        'time': estimate.time / SECOND,
        'status': region.status.name,
        'frame_id': settings.frame_id,
        **({'datum': list(settings.geo.datum)} if settings.geo.curved else {}),
        'dimension': settings.dimension,
        'size': region.size,
        'gap': region.gap if math.isfinite(region.gap) else None,
        'max_speed': settings.max_speed,
        'anchors_used': estimate.used,
        'anchors_suspected': list(estimate.suspected),
    }


def record(estimate: TargetEstimate) -> dict[str, Any]:
    """Return a line of JSON Lines: the content of a Bounds message, and the best guess.

    Nothing is rounded, so a reader gets the very faces that the solver proved.
    """
    region = estimate.region
    return {
        **summary(estimate),
        **_polytope(region),
        'center': None if region.is_empty else region.center.tolist(),
        'radius': None if region.is_empty else region.radius,
        'estimate': None if estimate.guess is None else estimate.guess.tolist(),
        **_heading_and_scale(estimate),
        **_on_earth(estimate),
        'parts': [_polytope(part) for part in region.parts],
    }


def _heading_and_scale(estimate: TargetEstimate) -> dict[str, Any]:
    """Return those of the two that are estimated."""
    found: dict[str, Any] = {}
    if heading := estimate.heading:
        found |= {'heading': list(map(list, heading.intervals)), 'yaw': heading.guess}
    if estimate.scale:
        found['range_scale'] = list(estimate.scale)
    return found


def _on_earth(estimate: TargetEstimate) -> dict[str, Any]:
    """Return the datum, and on a curved Earth the best guess in degrees."""
    settings, guess = estimate.settings, estimate.guess
    found: dict[str, Any] = {'datum': list(settings.geo.datum)} if settings.geo.datum else {}
    if settings.geo.curved:
        from lfr_localizer.export.earth import fixes_of  # slow to import

        found['estimate_geodetic'] = None
        if guess is not None:
            (fix,) = fixes_of(guess[None], settings)
            found['estimate_geodetic'] = fix[: settings.dimension].tolist()  # no altitude in 2D
    return found


def _polytope(polytope: Polytope) -> dict[str, Any]:
    arrays = ('normals', 'offsets', 'vertices', 'lower', 'upper')
    return {name: getattr(polytope, name).tolist() for name in arrays} | {'size': polytope.size}
