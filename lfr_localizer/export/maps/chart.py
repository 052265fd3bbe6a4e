"""The end of a run as shapes on the Earth, which each format then only has to spell."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from lfr_localizer.core.arrays import Array
from lfr_localizer.errors import InputError
from lfr_localizer.export.earth import fixes_of
from lfr_localizer.export.footprint import footprint
from lfr_localizer.export.geojson import Georeference
from lfr_localizer.export.maps.spot import from_above, spot_of, tolerance_of
from lfr_localizer.export.run import Moment, Run
from lfr_localizer.export.sweep import sweep
from lfr_localizer.geodesy.degrees import decimal
from lfr_localizer.settings.model import Settings
from lfr_localizer.text import printable
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

DIGITS = 8
_SPARE = 0.002
"""Metres. Rounding to so many digits of a degree moves a corner by less."""
_LONGEST_DEGREE = 111_700.0
"""Metres. No degree of latitude or longitude is longer."""
_LANES = 6
COLOURS = {
    'region': '#d55e00',
    'guess': '#d55e00',
    'sweep': '#009e73',
    'track': '#0072b2',
    'anchor': '#0072b2',
}


class Shape(NamedTuple):
    kind: str
    """One of COLOURS."""
    name: str
    """May hold users' text."""
    geometry: shapely.Point | shapely.LineString | shapely.Polygon
    """In longitude and latitude. None crosses the antimeridian."""
    note: str = ''


@dataclass(frozen=True)
class Chart:
    title: str
    note: str
    shapes: list[Shape]


def chart_of(run: Run, title: str, sweep_width: float | None) -> Chart:
    _, estimate = final_of(run)
    settings, spot = estimate.settings, spot_of(estimate)
    guess = shapely.Point(round(spot.longitude, DIGITS), round(spot.latitude, DIGITS))
    shapes = [Shape('guess', 'Best guess', guess, f'The target is {spot.reach}.')]

    pieces = _outlines(estimate)
    for number, piece in enumerate(pieces, 1):
        name = 'Region' if len(pieces) == 1 else f'Region {number} of {len(pieces)}'
        shapes.append(Shape('region', name, shapely.geometry.polygon.orient(piece)))

    path, width = sweep_of(estimate, sweep_width)
    shapes += _lines('sweep', f'Sweep {width:g} m', path, settings)
    for name, track in run.tracks().items():
        if len(track) > 1:
            shapes += _lines('track', f'Track of {printable(name)}', track, settings)
        else:
            point = shapely.Point(_degrees(track, settings)[0])
            shapes.append(Shape('anchor', f'Anchor {printable(name)}', point))
    guesses = [moment.guess for moment in run.moments() if moment.guess is not None]
    if settings.max_speed and len(guesses) > 1:
        shapes += _lines('track', 'Track of the best guess', np.array(guesses), settings)
    return Chart(printable(title), ' '.join([origin_of(settings), *cautions(run)]), shapes)


def final_of(run: Run) -> tuple[Moment, TargetEstimate]:
    if not (run.final and run.final.estimate):
        raise InputError('no update has a region, so there is nothing to map; check the bounds')
    return run.final, run.final.estimate


def sweep_of(estimate: TargetEstimate, width: float | None) -> tuple[Array, float]:
    """Return waypoints in the frame, and the width: by default a round one with few lanes."""
    if width is None:
        rough = math.sqrt(from_above(estimate).area) / _LANES
        decade = 10.0 ** math.floor(math.log10(rough))
        width = max(next(n * decade for n in (1, 2, 5, 10) if n * decade >= rough), 0.1)
    try:
        return sweep([footprint(part.vertices) for part in estimate.region.parts], width), width
    except InputError as error:
        raise InputError(f'{error}; raise --sweep-width') from None


def origin_of(settings: Settings) -> str:
    if settings.geo.datum:
        return f'WGS 84. Datum of the frame: {decimal(*settings.geo.datum)}.'
    return 'WGS 84.' if settings.geo.crs else ''


def cautions(run: Run) -> list[str]:
    if not run.contradictions:
        return []
    return [
        f'Caution: in {run.contradictions} updates the ranges contradicted the stated bounds, so '
        'the region may miss the target.'
    ]


def _outlines(estimate: TargetEstimate) -> list[shapely.Polygon]:
    """Return polygons that hold the region, with few enough corners for a handheld receiver.

    They are first grown by all that simplifying and rounding can then take away.
    """
    tolerance = tolerance_of(estimate)
    polygons = Georeference(estimate.settings.geo).polygons(estimate, tolerance + _SPARE)
    simple = shapely.simplify(polygons, tolerance / _LONGEST_DEGREE)
    # Programs differ on what a straight edge is, so keep edges short.
    west, south, east, north = shapely.bounds(simple).T
    edges = np.maximum((north - south) / 32, (east - west) / 200).clip(30 / _LONGEST_DEGREE)
    whole = shapely.union_all(shapely.segmentize(simple, edges), grid_size=10.0**-DIGITS)
    return list(shapely.get_parts(whole))


def _degrees(points: Array, settings: Settings) -> Array:
    return fixes_of(points, settings)[:, 1::-1].round(DIGITS)


def _lines(kind: str, name: str, points: Array, settings: Settings) -> list[Shape]:
    """Return a path in the frame as lines in degrees, cut where it crosses the antimeridian."""
    corners = _degrees(points, settings).tolist()
    pieces = [corners[:1]]
    for (x0, y0), (x1, y1) in pairwise(corners):
        crosses_antimeridian = abs(x1 - x0) > 180
        if crosses_antimeridian:
            edge = math.copysign(180, x0)
            step = x1 + 2 * edge - x0  # the short way round
            y = round(y0 + (y1 - y0) * (edge - x0) / step if step else y0, DIGITS)
            pieces[-1].append([edge, y])
            pieces.append([[-edge, y]])
        pieces[-1].append([x1, y1])
    return [Shape(kind, name, shapely.LineString(piece)) for piece in pieces]
