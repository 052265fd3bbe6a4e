"""Publish an estimate: Bounds first, and then whatever else somebody listens to."""

import json
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from geometry_msgs.msg import Point32, PolygonStamped, PoseWithCovarianceStamped
from lfr_localizer_msgs.msg import Bounds, Heading
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from lfr_localizer.core.region import Status
from lfr_localizer.decoding.routes import is_on_a_map
from lfr_localizer.export.footprint import footprint, in_float32
from lfr_localizer.export.messages.markers import markers
from lfr_localizer.export.messages.pose import pose
from lfr_localizer.ros.node.masks import Masks
from lfr_localizer.ros.support import BUILD, latched
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.estimate import Estimate


@dataclass
class _Output:
    publisher: Any
    make: Callable[[Estimate], Any]
    """Gives the message, or None for none."""
    throttled: bool
    always: bool
    sent: float = -math.inf
    status: Status | None = None


class Outputs:
    """The node's publishers. Throttled ones follow `marker_rate`, or a change of status."""

    def __init__(self, node: Node, settings: Settings) -> None:
        self._node = node
        self._outputs: list[_Output] = []
        if is_on_a_map(settings):
            self._add(String, 'geojson', _geojson(settings), throttled=True)
        if settings.search_mask.resolution:
            self._add(OccupancyGrid, 'search_mask', Masks(), throttled=True, always=True)
        self._add(MarkerArray, 'markers', partial(markers, BUILD), throttled=True)
        self._add(PoseWithCovarianceStamped, 'pose', partial(pose, BUILD))
        self._add(PolygonStamped, 'polygon', _polygon)
        self._add(Heading, 'heading', _heading, always=True)
        self._add(Bounds, 'bounds', BUILD.bounds, always=True)

    def _add(
        self,
        kind: Any,
        name: str,
        make: Callable[[Estimate], Any],
        *,
        throttled: bool = False,
        always: bool = False,
    ) -> None:
        """Put an output before those added so far. Only one that is `always` sent is latched."""
        publisher = self._node.create_publisher(kind, f'~/{name}', latched() if always else 10)
        self._outputs.insert(0, _Output(publisher, make, throttled, always))

    def close(self) -> None:
        for output in self._outputs:
            self._node.destroy_publisher(output.publisher)

    def publish(self, estimate: Estimate) -> None:
        now, status = time.monotonic(), estimate.region.status
        for output in self._outputs:
            too_soon = now - output.sent < 1 / estimate.settings.marker_rate
            if output.throttled and too_soon and status is output.status:
                continue
            if output.always or output.publisher.get_subscription_count():
                output.sent, output.status = now, status
                if (message := output.make(estimate)) is not None:
                    output.publisher.publish(message)


def _header(estimate: Estimate) -> Any:
    return BUILD.header(estimate.time, estimate.settings.frame_id)


def _geojson(settings: Settings) -> Callable[[Estimate], String | None]:
    from lfr_localizer.export.geojson import Georeference  # slow to import

    earth = Georeference(settings.geo)

    def make(estimate: Estimate) -> String | None:
        geo = estimate.settings.geo  # the first fix may be yet to set the datum
        return String(data=json.dumps(earth.feature(estimate))) if geo.datum or geo.crs else None

    return make


def _heading(estimate: Estimate) -> Heading | None:
    is_robot = estimate.settings.odometry.topic or estimate.settings.tags
    return BUILD.heading(estimate) if is_robot else None


def _polygon(estimate: Estimate) -> PolygonStamped:
    message = PolygonStamped(header=_header(estimate))
    if not estimate.region.is_empty:
        corners = in_float32(footprint(estimate.region.vertices))
        message.polygon.points = [Point32(x=x, y=y) for x, y in corners.tolist()]
    return message
