"""Fill our messages, with the classes of rclpy or those of rosbags."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.geometry.polytope import Polytope
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

BOUNDS = 'lfr_localizer_msgs/msg/Bounds'
HEADING = 'lfr_localizer_msgs/msg/Heading'


class Builder:
    """`lookup` finds a message class by its full name. `floats` makes a float64[] field."""

    def __init__(self, lookup: Callable[[str], Any], floats: Callable[[Array], Any]) -> None:
        self._lookup, self._floats = cache(lookup), floats
        self._bounds, self._polytope = lookup(BOUNDS), lookup('lfr_localizer_msgs/msg/Polytope')
        self._header = lookup('std_msgs/msg/Header')
        self._time = lookup('builtin_interfaces/msg/Time')
        self._point = lookup('geometry_msgs/msg/Point')
        self._vector = lookup('geometry_msgs/msg/Vector3')

    def make(self, name: str, **fields: Any) -> Any:
        """Return a message whose other fields have their defaults."""
        return self._lookup(name)(**fields)

    def header(self, time: int, frame_id: str) -> Any:
        """Return a Header for a time in nanoseconds."""
        seconds, nanoseconds = divmod(time, SECOND)
        return self._header(stamp=self._time(sec=seconds, nanosec=nanoseconds), frame_id=frame_id)

    def points(self, rows: Array) -> list[Any]:
        """Return a Point for each row of (N, 2) or (N, 3). A missing z is 0."""
        return _triples(self._point, rows)

    def quaternion(self, yaw: float) -> Any:
        return self.make('geometry_msgs/msg/Quaternion', z=math.sin(yaw / 2), w=math.cos(yaw / 2))

    def pose(self, position: Array, yaw: float = 0.0) -> Any:
        point, orientation = self.points(position[None])[0], self.quaternion(yaw)
        return self.make('geometry_msgs/msg/Pose', position=point, orientation=orientation)

    def bounds(self, estimate: TargetEstimate) -> Any:
        """Return a Bounds message. Its faces are float64, so nothing is rounded."""
        region, settings = estimate.region, estimate.settings
        whole = self._polytope_message(region)
        return self._bounds(
            header=self.header(estimate.time, settings.frame_id),
            status=getattr(self._bounds, region.status.name),
            dimension=settings.dimension,
            region=whole,
            parts=[whole]
            if len(region.parts) == 1
            else list(map(self._polytope_message, region.parts)),
            center=self.points(region.center[None])[0],
            radius=region.radius,
            gap=float(region.gap),
            max_speed=settings.max_speed,
            anchors_used=estimate.used,
            anchors_suspected=list(estimate.suspected),
        )

    def heading(self, estimate: TargetEstimate) -> Any:
        """Return a Heading message. It has no intervals, and a guess of NaN, if none is known."""
        heading = estimate.heading
        intervals = np.reshape(heading.intervals if heading else (), (-1, 2)).astype(float)
        return self._lookup(HEADING)(
            header=self.header(estimate.time, estimate.settings.frame_id),
            lower=self._floats(intervals[:, 0]),
            upper=self._floats(intervals[:, 1]),
            guess=float(heading.guess) if heading else math.nan,
        )

    def _polytope_message(self, polytope: Polytope) -> Any:
        lower, upper = self.points(np.array([polytope.lower, polytope.upper]))
        return self._polytope(
            normals=_triples(self._vector, polytope.normals),
            offsets=self._floats(polytope.offsets),
            vertices=self.points(polytope.vertices),
            lower=lower,
            upper=upper,
            size=float(polytope.size),
        )


def _triples(kind: Any, rows: Array) -> list[Any]:
    if rows.shape[1] == 2:
        return [kind(x=x, y=y, z=0.0) for x, y in rows.tolist()]
    return [kind(x=x, y=y, z=z) for x, y, z in rows.tolist()]
