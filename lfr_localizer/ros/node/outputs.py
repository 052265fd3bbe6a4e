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
from lfr_localizer.decoding.feeds import is_on_a_map
from lfr_localizer.export.footprint import footprint, in_float32
from lfr_localizer.export.messages.markers import markers
from lfr_localizer.export.messages.pose import pose
from lfr_localizer.ros.node.masks import Masks
from lfr_localizer.ros.support import BUILD, latched
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.estimate import TargetEstimate


@dataclass
class _Output:
    """One topic."""

    publisher: Any
    make: Callable[[TargetEstimate], Any]
    """Returns the message for an estimate, or None if there is nothing to say."""
    is_throttled: bool
    """Whether it follows `marker_rate`. A change of status is sent at once in any case."""
    is_latched: bool
    """If so it is sent even while nobody listens, for whoever subscribes later."""
    last_sent: float = -math.inf
    """Seconds on the steady clock."""
    last_status: Status | None = None

    def is_due(self, estimate: TargetEstimate, now: float) -> bool:
        is_too_soon = now - self.last_sent < 1 / estimate.settings.marker_rate
        has_same_status = estimate.region.status is self.last_status
        if self.is_throttled and is_too_soon and has_same_status:
            return False
        return self.is_latched or self.publisher.get_subscription_count() > 0


class Outputs:
    """The node's publishers, in the order in which they send: the most urgent first."""

    def __init__(self, node: Node, settings: Settings) -> None:
        geojson = _geojson(settings) if is_on_a_map(settings) else None  # may refuse `geo.crs`
        self._node = node
        self._outputs: list[_Output] = []
        self._add(Bounds, 'bounds', BUILD.bounds, is_latched=True)
        self._add(Heading, 'heading', _heading, is_latched=True)
        self._add(PolygonStamped, 'polygon', _polygon)
        self._add(PoseWithCovarianceStamped, 'pose', partial(pose, BUILD))
        self._add(MarkerArray, 'markers', partial(markers, BUILD), is_throttled=True)
        if settings.search_mask.resolution:
            self._add(OccupancyGrid, 'search_mask', Masks(), is_throttled=True, is_latched=True)
        if geojson:
            self._add(String, 'geojson', geojson, is_throttled=True)

    def _add(
        self,
        kind: Any,
        name: str,
        make: Callable[[TargetEstimate], Any],
        *,
        is_throttled: bool = False,
        is_latched: bool = False,
    ) -> None:
        publisher = self._node.create_publisher(kind, f'~/{name}', latched() if is_latched else 10)
        self._outputs.append(_Output(publisher, make, is_throttled, is_latched))

    def close(self) -> None:
        for output in self._outputs:
            self._node.destroy_publisher(output.publisher)

    def publish(self, estimate: TargetEstimate) -> None:
        """Send each output that is due."""
        now = time.monotonic()
        for output in self._outputs:
            if output.is_due(estimate, now):
                output.last_sent, output.last_status = now, estimate.region.status
                message = output.make(estimate)
                if message is not None:
                    output.publisher.publish(message)


def _geojson(settings: Settings) -> Callable[[TargetEstimate], String | None]:
    from lfr_localizer.export.geojson import Georeference  # slow to import

    earth = Georeference(settings.geo)

    def make(estimate: TargetEstimate) -> String | None:
        geo = estimate.settings.geo  # the first fix may be yet to set the datum
        return String(data=json.dumps(earth.feature(estimate))) if geo.datum or geo.crs else None

    return make


def _heading(estimate: TargetEstimate) -> Heading | None:
    is_robot = estimate.settings.odometry.topic or estimate.settings.tags
    return BUILD.heading(estimate) if is_robot else None


def _polygon(estimate: TargetEstimate) -> PolygonStamped:
    """Return the region from above, rounded outward because the message holds float32."""
    message = PolygonStamped(header=BUILD.header(estimate.time, estimate.settings.frame_id))
    if not estimate.region.is_empty:
        corners = in_float32(footprint(estimate.region.vertices))
        message.polygon.points = [Point32(x=x, y=y) for x, y in corners.tolist()]
    return message
