"""A run as one web page that needs no network. It is drawn in the frame, in metres."""

import json
from importlib.resources import files
from typing import Any

import numpy as np
import shapely

from lfr_localizer.core.arrays import lengths
from lfr_localizer.export.maps.chart import cautions, final_of, origin_of, sweep_of
from lfr_localizer.export.maps.spot import from_above, metres_up, spot_of, tolerance_of
from lfr_localizer.export.run import Moment, Run
from lfr_localizer.text import printable

_MOST_MOMENTS = 200
_DIGITS = 3


def page(run: Run, title: str, sweep_width: float | None) -> str:
    final, estimate = final_of(run)
    settings, moments = estimate.settings, run.moments(_MOST_MOMENTS)
    if final not in moments:
        moments = sorted([*moments, final], key=run.age)
    path, width = sweep_of(estimate, sweep_width)
    content = {
        'title': printable(title),
        'origin': origin_of(settings),
        'caution': ' '.join(cautions(run)),
        'up': 'N' if settings.geo.datum else 'y',
        'tracks': [[printable(name), _rounded_xy(track)] for name, track in run.tracks().items()],
        'sweep': {'width': width, 'path': _rounded_xy(path)},
        'final': moments.index(final),
        'moments': [{'seconds': run.age(moment), **_describe(moment)} for moment in moments],
    }
    data = json.dumps(content, separators=(',', ':')).replace('<', r'\u003c')
    folder = files(__package__)
    parts = {name: folder.joinpath(f'page.{name}').read_text('utf-8') for name in ('css', 'js')}
    return folder.joinpath('page.html').read_text('utf-8').format(data=data, **parts)


def _describe(moment: Moment) -> dict[str, Any]:
    found = {
        'status': moment.status,
        'anchors': [[printable(name), _rounded_xy(at)] for name, at in moment.anchors.items()],
        'truth': moment.truth and _rounded_xy(moment.truth),
        'rings': [],
        'places': [],
        'reach': '',
    }
    estimate = moment.estimate
    if estimate is None or estimate.guess is None:
        return found
    tolerance = tolerance_of(estimate)
    # Grown by all that simplifying it, and rounding its corners, can take away.
    outline = from_above(estimate, tolerance + 10.0**-_DIGITS).simplify(tolerance)
    rings = shapely.get_rings(shapely.get_parts(outline))
    found |= {
        'rings': [_rounded_xy(ring.coords) for ring in rings],
        'guess': _rounded_xy(estimate.guess),
    }
    if estimate.settings.geo.datum or estimate.settings.geo.crs:
        spot = spot_of(estimate)
        return found | {'places': [spot.decimal, spot.with_minutes], 'reach': spot.reach}
    x, y = guess = estimate.guess[:2].round(_DIGITS)
    radius = lengths(estimate.region.vertices[:, :2] - guess).max()
    return found | {'places': [f'{x}, {y}'], 'reach': f'within {metres_up(radius)}'}


def _rounded_xy(points: Any) -> Any:
    """Return x and y as lists, to the millimetre."""
    return np.asarray(points)[..., :2].round(_DIGITS).tolist()
