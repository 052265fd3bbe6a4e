"""An example consumer of Bounds: a parallel sweep over the parts of the region."""

import math

from geometry_msgs.msg import PoseStamped
from lfr_localizer_msgs.msg import Bounds
from nav_msgs.msg import Path
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from lfr_localizer.errors import InputError
from lfr_localizer.export.footprint import footprint
from lfr_localizer.export.sweep import sweep
from lfr_localizer.ros.support import BUILD, latched, vertices


class SweepPlanner(Node):
    """Publishes `search_path`, which passes within half a `sweep_width` of the target."""

    def __init__(self) -> None:
        super().__init__('sweep_planner')
        about = ParameterDescriptor(
            description='Width that a searcher covers. [m]', dynamic_typing=True, read_only=True
        )
        width: object = self.declare_parameter('sweep_width', 2.0, about).value
        if not isinstance(width, (int, float)) or not 0 < width < math.inf:
            raise InputError(f'parameter sweep_width must be a positive number, not {width!r}')
        self._width = float(width)
        self._paths = self.create_publisher(Path, 'search_path', latched())
        self.create_subscription(Bounds, 'lfr_localizer/bounds', self._plan, latched())

    def _plan(self, bounds: Bounds) -> None:
        """With no region there are no parts, so the path is empty."""
        outlines = [footprint(vertices(part, bounds.dimension)) for part in bounds.parts]
        try:
            waypoints = sweep(outlines, self._width)
        except ValueError as error:
            self.get_logger().warning(f'no path: {error}', throttle_duration_sec=10)
            waypoints = sweep([], self._width)
        poses = [PoseStamped(header=bounds.header) for _ in waypoints]
        for pose, point in zip(poses, BUILD.points(waypoints), strict=True):
            pose.pose.position = point
        for pose, (dx, dy) in zip(poses[1:], waypoints[1:] - waypoints[:-1], strict=True):
            yaw = math.atan2(dy, dx)
            pose.pose.orientation.z, pose.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        self._paths.publish(Path(header=bounds.header, poses=poses))
