"""One estimate as the GeoJSON that Foxglove's map panel draws."""

import html
from typing import Any

import numpy as np

from lfr_localizer.export.earth import fixes_of
from lfr_localizer.export.geojson import Georeference
from lfr_localizer.export.maps.chart import COLOURS
from lfr_localizer.text import printable
from lfr_localizer.tracking.estimation.estimate import TargetEstimate


def scene(earth: Georeference, estimate: TargetEstimate) -> dict[str, Any]:
    """The region, the best guess and the anchors. A name becomes a tooltip, which is HTML."""
    features, settings = [], estimate.settings
    points = [('anchor', e.anchor, e.place.position) for e in estimate.latest]
    if estimate.guess is not None:
        name = f'Region ({estimate.region.status.name})'
        features.append(_feature('region', name, earth.feature(estimate)['geometry']))
        points.append(('guess', 'Best guess', tuple(estimate.guess)))
    for kind, name, point in points:
        place = fixes_of(np.array([point]), settings)[0, 1::-1].tolist()
        features.append(_feature(kind, name, {'type': 'Point', 'coordinates': place}))
    return {'type': 'FeatureCollection', 'features': features}


def _feature(kind: str, name: str, geometry: object) -> dict[str, object]:
    properties = {'name': html.escape(printable(name)), 'style': {'color': COLOURS[kind]}}
    return {'type': 'Feature', 'geometry': geometry, 'properties': properties}
