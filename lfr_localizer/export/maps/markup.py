"""A chart as GPX, for handheld receivers, and as KML, for Google Earth."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

import shapely

from lfr_localizer.export.maps.chart import COLOURS, DIGITS, Chart

_JUST_UNDER_180 = 180 - 10.0**-DIGITS
"""GPX has no longitude of 180."""
_MOST_ROUTE_POINTS = 250
"""Common handheld receivers take no more."""

Corner = tuple[float, ...]


def gpx(chart: Chart) -> str:
    """GPX has no areas, so each edge of the region is a closed track. The sweep is routes."""
    namespace = 'http://www.topografix.com/GPX/1/1'
    root = Element('gpx', version='1.1', creator='lfr_localizer', xmlns=namespace)
    _add(root, 'metadata', name=chart.title, desc=chart.note)

    def place(element: Element, longitude: float, latitude: float) -> None:
        element.set('lat', f'{latitude:.{DIGITS}f}')
        element.set('lon', f'{min(longitude, _JUST_UNDER_180):.{DIGITS}f}')

    for kind, name, geometry, note in chart.shapes:
        if isinstance(geometry, shapely.Point):
            place(_add(root, 'wpt', name=name, desc=note), geometry.x, geometry.y)
            continue
        if kind == 'sweep':
            continue
        track = _add(root, 'trk', name=name)
        for line in shapely.get_rings(geometry) if kind == 'region' else [geometry]:
            segment = _add(track, 'trkseg')
            for corner in line.coords:
                place(_add(segment, 'trkpt'), *corner)
    for name, corners in _routes(chart):
        route = _add(root, 'rte', name=name)
        for corner in corners:
            place(_add(route, 'rtept'), *corner)
    root[:] = sorted(root, key=lambda child: ('metadata', 'wpt', 'rte', 'trk').index(child.tag))
    return _text(root)


def kml(chart: Chart) -> str:
    """Shapes lie on the ground. Users' text is in names alone, since a description is HTML."""
    root = Element('kml', xmlns='http://www.opengis.net/kml/2.2')
    document = _add(root, 'Document', name=chart.title, description=chart.note)
    for kind, colour in COLOURS.items():
        backwards = colour[5:7] + colour[3:5] + colour[1:3]
        style = SubElement(document, 'Style', id=kind)
        _add(style, 'LineStyle', color=f'ff{backwards}', width='2')
        _add(style, 'PolyStyle', color=f'55{backwards}')
    for kind, name, geometry, note in chart.shapes:
        mark = _add(document, 'Placemark', name=name, description=note, styleUrl=f'#{kind}')
        if isinstance(geometry, shapely.Polygon):
            polygon = _add(mark, 'Polygon', tessellate='1')
            for index, ring in enumerate(shapely.get_rings(geometry)):
                side = _add(polygon, 'innerBoundaryIs' if index else 'outerBoundaryIs')
                _add(side, 'LinearRing', coordinates=_coordinates(ring))
        else:
            draped = '1' if isinstance(geometry, shapely.LineString) else ''
            _add(mark, geometry.geom_type, tessellate=draped, coordinates=_coordinates(geometry))
    return _text(root)


def _routes(chart: Chart) -> list[tuple[str, list[Corner]]]:
    """Each starts where the last ends. Its number comes early, as a handheld cuts names short."""
    lines = [(s.name, list(s.geometry.coords)) for s in chart.shapes if s.kind == 'sweep']
    routes = [
        (name, corners[start : start + _MOST_ROUTE_POINTS])
        for name, corners in lines
        for start in range(0, len(corners) - 1, _MOST_ROUTE_POINTS - 1)
    ]
    return [
        (name.replace(' ', f' {number}: ', 1) if len(routes) > 1 else name, corners)
        for number, (name, corners) in enumerate(routes, 1)
    ]


def _coordinates(geometry: shapely.Geometry) -> str:
    corners = shapely.get_coordinates(geometry)
    return ' '.join(f'{east:.{DIGITS}f},{north:.{DIGITS}f}' for east, north in corners)


def _add(parent: Element, tag: str, **texts: str) -> Element:
    """A new element, with a child for each text that is not empty."""
    element = SubElement(parent, tag)
    for name, text in texts.items():
        if text:
            SubElement(element, name).text = text
    return element


def _text(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
