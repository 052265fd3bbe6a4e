"""Draw an estimate for RViz, which works in float32: points are relative to their marker."""

import math
from typing import Any

import numpy as np

from lfr_localizer.core.arrays import Array, lengths, turned
from lfr_localizer.core.region import Status
from lfr_localizer.export.messages.builder import Builder
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

MARKERS = 'visualization_msgs/msg/MarkerArray'
_MARKER = 'visualization_msgs/msg/Marker'
Colour = tuple[float, float, float]
_COLOURS: dict[Status, Colour] = {
    Status.OK: (0.1, 0.85, 0.45),
    Status.DEGRADED: (0.95, 0.85, 0.2),
    Status.STALE: (1.0, 0.6, 0.1),
    Status.INCONSISTENT: (1.0, 0.25, 0.2),
    Status.NO_DATA: (0.7, 0.7, 0.7),
}
_ANCHOR, _SUSPECT, _WHITE = (0.35, 0.65, 1.0), _COLOURS[Status.INCONSISTENT], (1.0, 1.0, 1.0)
_BLOCKED = (0.85, 0.4, 0.95)
_SPHERE, _STRIP, _LINES, _TEXT, _MESH = 2, 4, 5, 9, 11
"""Values of `Marker.type`."""
_DELETE_ALL = 3
_SCALED_AXES = {_LINES: 'x', _STRIP: 'x', _TEXT: 'z'}
"""RViz warns of a scale that a kind of marker does not use."""
_UP, _ASIDE = np.array([0, 0, 1]), np.array([0, 1, 1])
_ANGLES = np.linspace(0, 2 * np.pi, 73)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES), 0 * _ANGLES])
_MOST_RINGS = 16
_WEDGE_STEP = math.radians(5)


def markers(build: Builder, estimate: TargetEstimate) -> Any:
    """Return a MarkerArray of the whole scene, whose first marker deletes the last scene."""
    scene = _Scene(build, estimate)
    if not estimate.region.is_empty:
        scene.draw_region()
    scene.draw_heading()
    scene.draw_status()
    scene.draw_anchors()
    scene.draw_blocked_links()
    return build.make(MARKERS, markers=scene.markers)


class _Scene:
    def __init__(self, build: Builder, estimate: TargetEstimate) -> None:
        self._estimate, self._region, settings = estimate, estimate.region, estimate.settings
        self._build, self._header = build, build.header(estimate.time, settings.frame_id)
        self.markers = [build.make(_MARKER, header=self._header, action=_DELETE_ALL)]
        self._colour = _COLOURS[self._region.status]
        self._anchors = np.reshape([entry.place.position for entry in estimate.latest], (-1, 3))
        self._level = sum(settings.workspace.z) / 2
        if settings.dimension == 3:
            lowest = min(self._anchors[:, 2], default=0.0)
            self._level = lowest if self._region.is_empty else self._region.center[2]
        self._blocked = {anchor for _, anchor in estimate.blocked}
        # Sizes follow the ranges, so that a desk and a valley both look right.
        trusted = [e.measured for e in estimate.latest if e.anchor not in estimate.suspected]
        self._unit = max([*trusted, 1.0]) / 100

    def draw_region(self) -> None:
        region, colour, unit = self._region, self._colour, self._unit
        origin, has_parts = np.append(region.center[:2], self._level), len(region.parts) > 1
        faces, edges = _surface(region.vertices - region.center)
        self._add('region', _MESH, origin, 1.0, colour, 0.1 if has_parts else 0.55, faces)
        width = min(unit / 4, region.radius / 20)
        self._add('region', _LINES, origin, width, colour, 1.0, edges)
        for part in region.parts if has_parts else ():
            faces, _ = _surface(part.vertices - region.center)
            self._add('parts', _MESH, origin + unit / 20 * _UP, 1.0, colour, 0.6, faces)

    def draw_heading(self) -> None:
        """A wedge for each interval and a needle for the best guess."""
        guess, heading, unit = self._estimate.guess, self._estimate.heading, self._unit
        if guess is None or heading is None:
            return
        apex, length = np.append(guess[:2], self._level + unit / 10), 12 * unit
        wedges = np.vstack([_wedge(*interval) for interval in heading.intervals])
        self._add('heading', _MESH, apex, 1.0, self._colour, 0.3, length * wedges)
        needle = np.outer([0, 1.2 * length], [math.cos(heading.guess), math.sin(heading.guess)])
        self._add('heading', _LINES, apex, unit / 4, _WHITE, 1.0, needle)

    def draw_status(self) -> None:
        region, text = self._region, self._region.status.name
        spot = self._anchors.mean(axis=0) if len(self._anchors) else np.zeros(3)
        if not region.is_empty:
            spot = np.array([region.center[0], *region.upper[1:], self._level])[:3]
            size = min(region.size, sum(part.size for part in region.parts))
            rounded = np.format_float_positional(size, 3, fractional=False, trim='-')
            text += f'\n{rounded}m^{len(region.center)}'
        self._label('status', spot + self._unit * _ASIDE, text, self._colour)

    def draw_anchors(self) -> None:
        estimate, unit, blocked = self._estimate, self._unit, self._blocked
        for index, (entry, at) in enumerate(zip(estimate.latest, self._anchors, strict=True)):
            if entry.anchor in estimate.suspected:
                tint = _SUSPECT
            else:
                tint = _BLOCKED if entry.anchor in blocked else _ANCHOR
            self._add('anchors', _SPHERE, at, 2 * unit, tint)
            self._label('labels', at, entry.anchor, _WHITE)
            if index < _MOST_RINGS:  # where the measured sphere cuts the target's level
                radius = math.sqrt(max(entry.measured**2 - (at[2] - self._level) ** 2, 0.0))
                middle = np.append(at[:2], self._level)
                self._add('rings', _STRIP, middle, unit / 6, tint, 0.5, radius * _CIRCLE)

    def draw_blocked_links(self) -> None:
        """A line from each tag, at the best guess, to each anchor that it seems not to see."""
        estimate, guess = self._estimate, self._estimate.guess
        if guess is None or not estimate.blocked:
            return
        middle, settings = np.append(guess, self._level)[:3], estimate.settings
        places = {entry.anchor: entry.place.position for entry in estimate.latest}
        mounts = np.array([settings.mount(tag) for tag, _ in estimate.blocked])
        tags = turned(mounts, np.array(estimate.heading.guess if estimate.heading else 0.0))
        anchors = np.array([places[anchor] for _, anchor in estimate.blocked]) - middle
        ends = np.stack([tags, anchors], axis=1).reshape(-1, 3)
        self._add('blocked', _LINES, middle, self._unit / 4, _BLOCKED, 0.8, ends)

    def _label(self, name: str, spot: Array, text: str, colour: Colour) -> None:
        beside = spot + 3 * self._unit * _ASIDE
        self._add(name, _TEXT, beside, 3.5 * self._unit, colour).text = text

    def _add(
        self,
        name: str,
        kind: int,
        position: Array,
        size: float,
        colour: Colour,
        opacity: float = 1.0,
        points: Array | None = None,
    ) -> Any:
        """Add a marker, unless it is a mesh with nothing in it, which RViz reports as an error."""
        build, (red, green, blue) = self._build, colour
        scale = dict.fromkeys(_SCALED_AXES.get(kind, 'xyz'), float(size))
        marker = build.make(
            _MARKER,
            header=self._header,
            ns=name,
            id=len(self.markers),
            type=kind,
            pose=build.pose(position),
            scale=build.make('geometry_msgs/msg/Vector3', **scale),
            color=build.make('std_msgs/msg/ColorRGBA', r=red, g=green, b=blue, a=opacity),
            points=[] if points is None else build.points(points),
        )
        if points is None or len(points):
            self.markers.append(marker)
        return marker


def _wedge(low: float, high: float) -> Array:
    """Return the corners of triangles that fill a sector of the unit circle, counter-clockwise."""
    angles = np.linspace(low, high, 2 + int((high - low) / _WEDGE_STEP))
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.stack([0 * rim[1:], rim[:-1], rim[1:]], axis=1).reshape(-1, 2)


def _surface(vertices: Array) -> tuple[Array, Array]:
    """Return the corners of triangles, counter-clockwise from outside, and the ends of edges."""
    count, dimension = vertices.shape
    if dimension == 2:
        fan = [(0, index, index + 1) for index in range(1, count - 1)]
        ring = np.roll(np.arange(count).repeat(2), -1)
        return vertices[np.array(fan, dtype=int).ravel()], vertices[ring]
    from scipy.spatial import ConvexHull, QhullError  # slow to import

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
