"""Draw an estimate for RViz, which works in float32: points are relative to their marker."""

import math
from typing import Any

import numpy as np
from geometry_msgs.msg import Vector3
from scipy.spatial import ConvexHull, QhullError
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.region import Status
from lfr_localizer.ros.support import BUILD
from lfr_localizer.tracking.tracker import Estimate

Colour = tuple[float, float, float]
_COLOURS: dict[Status, Colour] = {
    Status.OK: (0.1, 0.85, 0.45),
    Status.DEGRADED: (0.95, 0.85, 0.2),
    Status.STALE: (1.0, 0.6, 0.1),
    Status.INCONSISTENT: (1.0, 0.25, 0.2),
    Status.NO_DATA: (0.7, 0.7, 0.7),
}
_ANCHOR, _WHITE = (0.35, 0.65, 1.0), (1.0, 1.0, 1.0)
_TURNS = np.linspace(0, 2 * np.pi, 73)
_CIRCLE = np.column_stack([np.cos(_TURNS), np.sin(_TURNS), 0 * _TURNS])
_MOST_RINGS = 16


def markers(estimate: Estimate) -> MarkerArray:
    """The whole scene, after a marker that deletes the last one."""
    region, settings = estimate.region, estimate.settings
    anchors = np.reshape([entry.place.position for entry in estimate.latest], (-1, 3))
    height = sum(settings.workspace.z) / 2 if settings.dimension == 2 else 0.0
    # Sizes follow the ranges, so that a desk and a valley both look right.
    unit = (
        max(
            [entry.measured for entry in estimate.latest if entry.anchor not in estimate.suspected]
            + [1.0]
        )
        / 100
    )
    scene = _Scene(BUILD.header(estimate.time, settings.frame_id))
    colour, text = _COLOURS[region.status], region.status.name
    above = anchors.mean(axis=0) if len(anchors) else np.zeros(3)

    if not region.is_empty:
        above = np.append(region.upper, height)[:3] + unit * np.array([0, 4, 4])
        above[0] = region.center[0]
        origin = np.append(region.center, height)[:3]
        faces, edges = _surface(region.vertices - region.center)
        several = len(region.parts) > 1
        scene.add(
            'region', Marker.TRIANGLE_LIST, origin, 1.0, colour, 0.1 if several else 0.55, faces
        )
        scene.add(
            'region',
            Marker.LINE_LIST,
            origin,
            min(unit / 4, region.radius / 20),
            colour,
            1.0,
            edges,
        )
        for part in region.parts if several else ():
            faces, _ = _surface(part.vertices - region.center)
            scene.add(
                'parts',
                Marker.TRIANGLE_LIST,
                origin + np.array([0, 0, unit / 20]),
                1.0,
                colour,
                0.6,
                faces,
            )
        size = min(region.size, sum(part.size for part in region.parts))
        rounded = np.format_float_positional(size, 3, fractional=False, trim='-')
        text += f'\n{rounded}m^{settings.dimension}'
    scene.add('status', Marker.TEXT_VIEW_FACING, above, 3.5 * unit, colour).text = text

    for index, (entry, position) in enumerate(zip(estimate.latest, anchors, strict=True)):
        tint = _COLOURS[Status.INCONSISTENT] if entry.anchor in estimate.suspected else _ANCHOR
        scene.add('anchors', Marker.SPHERE, position, 2 * unit, tint)
        label = position + unit * np.array([0, 3, 3])
        scene.add('labels', Marker.TEXT_VIEW_FACING, label, 3.5 * unit, _WHITE).text = entry.anchor
        if index < _MOST_RINGS:  # where the measured sphere cuts the target's level
            level = height if settings.dimension == 2 or region.is_empty else region.center[2]
            radius = math.sqrt(max(entry.measured**2 - (position[2] - level) ** 2, 0.0))
            middle = np.append(position[:2], level)
            scene.add('rings', Marker.LINE_STRIP, middle, unit / 6, tint, 0.5, radius * _CIRCLE)
    return MarkerArray(markers=scene.markers)


class _Scene:
    def __init__(self, header: Any) -> None:
        self._header = header
        self.markers = [Marker(header=header, action=Marker.DELETEALL)]

    def add(
        self,
        name: str,
        kind: int,
        position: Array,
        size: float,
        colour: Colour,
        opacity: float = 1.0,
        points: Array | None = None,
    ) -> Marker:
        """Add a marker, unless it is a mesh with nothing in it, which RViz reports as an error."""
        marker = Marker(header=self._header, ns=name, id=len(self.markers), type=kind)
        marker.pose.position = BUILD.points(position[None])[0]
        is_line, is_text = (
            kind in (Marker.LINE_LIST, Marker.LINE_STRIP),
            kind == Marker.TEXT_VIEW_FACING,
        )
        size = float(size)
        marker.scale = Vector3(
            x=size * (not is_text), y=size * (not is_line and not is_text), z=size * (not is_line)
        )
        marker.color = ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=opacity)
        if points is not None:
            marker.points = BUILD.points(points)
        if points is None or len(points):
            self.markers.append(marker)
        return marker


def _surface(vertices: Array) -> tuple[Array, Array]:
    """The corners of triangles, counter-clockwise from outside; and the ends of edges."""
    count, dimension = vertices.shape
    if dimension == 2:
        fan = [(0, index, index + 1) for index in range(1, count - 1)]
        ring = np.roll(np.arange(count).repeat(2), -1)
        return vertices[np.array(fan, dtype=int).ravel()], vertices[ring]
    try:
        hull = ConvexHull(vertices / np.maximum(np.ptp(vertices, axis=0), 1e-12))
    except QhullError:
        return vertices[:0], vertices[:0]
    outward, triangles = hull.equations[:, :3], hull.simplices
    a, b, c = vertices[triangles].transpose(1, 0, 2)
    inverted = (np.cross(b - a, c - a) * (a - vertices.mean(axis=0))).sum(axis=1) < 0
    faces = np.where(inverted[:, None], triangles[:, ::-1], triangles)
    # Neighbour k lies across the edge that leaves out corner k. Diagonals of a face are not edges.
    creased = lengths(outward[hull.neighbors] - outward[:, None]) > 1e-6
    triangle, corner = np.nonzero(creased & (hull.neighbors > np.arange(len(triangles))[:, None]))
    ends = np.column_stack([triangles[triangle, corner - 1], triangles[triangle, corner - 2]])
    return vertices[faces.ravel()], vertices[ends.ravel()]
