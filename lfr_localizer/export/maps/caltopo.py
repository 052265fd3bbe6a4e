"""A chart as GeoJSON in CalTopo's manner: one titled, styled feature for each simple shape."""

import json
from typing import Any

import shapely

from lfr_localizer.export.maps.chart import COLOURS, DIGITS, Chart, Shape


def caltopo(chart: Chart) -> str:
    features = [_feature(shape, chart.note) for shape in chart.shapes]
    return json.dumps({'type': 'FeatureCollection', 'features': features}) + '\n'


def _feature(shape: Shape, note: str) -> dict[str, Any]:
    colour = COLOURS[shape.kind].upper()
    style: dict[str, Any] = {'class': 'Shape', 'stroke': colour, 'stroke-width': 2}
    if isinstance(shape.geometry, shapely.Point):
        style = {'class': 'Marker', 'marker-symbol': 'point', 'marker-color': colour}
    elif isinstance(shape.geometry, shapely.Polygon):
        style |= {'fill': colour, 'fill-opacity': 0.3}
    rounded = shapely.transform(shape.geometry, lambda corners: corners.round(DIGITS))
    return {
        'type': 'Feature',
        'geometry': shapely.geometry.mapping(rounded),
        'properties': {'title': shape.name, 'description': f'{shape.note} {note}'.strip(), **style},
    }
