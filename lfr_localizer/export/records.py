"""An update as plain JSON values."""

import math
from typing import Any

from lfr_localizer.core.geometry.polytope import Polytope
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tracking.tracker import Estimate

FORMAT = 1


def summary(estimate: Estimate) -> dict[str, Any]:
    """All but the geometry. JSON has no infinity or NaN, so those are null."""
    region, settings = estimate.region, estimate.settings
    return {
        'format': FORMAT,
        'time': estimate.time / SECOND,
        'status': region.status.name,
        'frame_id': settings.frame_id,
        'dimension': settings.dimension,
        'size': region.size,
        'gap': region.gap if math.isfinite(region.gap) else None,
        'max_speed': settings.max_speed,
        'anchors_used': estimate.used,
        'anchors_suspected': list(estimate.suspected),
    }


def record(estimate: Estimate) -> dict[str, Any]:
    """The same content as a Bounds message, and the best guess."""
    region = estimate.region
    return {
        **summary(estimate),
        **_polytope(region),
        'center': None if region.is_empty else region.center.tolist(),
        'radius': None if region.is_empty else region.radius,
        'estimate': None if estimate.guess is None else estimate.guess.tolist(),
        **_unknowns(estimate),
        'parts': [_polytope(part) for part in region.parts],
    }


def _unknowns(estimate: Estimate) -> dict[str, Any]:
    """Each is absent unless it is estimated."""
    found: dict[str, Any] = {}
    if heading := estimate.heading:
        found |= {'heading': list(map(list, heading.intervals)), 'yaw': heading.guess}
    if estimate.scale:
        found['range_scale'] = list(estimate.scale)
    return found


def _polytope(polytope: Polytope) -> dict[str, Any]:
    arrays = ('normals', 'offsets', 'vertices', 'lower', 'upper')
    return {name: getattr(polytope, name).tolist() for name in arrays} | {'size': polytope.size}
