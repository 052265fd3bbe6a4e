"""An example consumer of Bounds: a parallel sweep over the parts of the region."""

from geometry_msgs.msg import PoseStamped
from lfr_localizer_msgs.msg import Bounds
from nav_msgs.msg import Path
from rclpy.node import Node

from lfr_localizer.errors import InputError
from lfr_localizer.export.sweep import sweep
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.ros.support import BUILD, latched
from lfr_localizer.ros.tools.sweeping import face, outlines, sweep_width


class SweepPlanner(Node):
    """Publishes `search_path`, which passes within half a `sweep_width` of the target."""

    def __init__(self) -> None:
        super().__init__('sweep_planner')
        self._width = sweep_width(self)
        self._notices = Notices(lambda text: self.get_logger().warning(text))
        self._paths = self.create_publisher(Path, 'search_path', latched())
        self.create_subscription(Bounds, 'lfr_localizer/bounds', self._plan, latched())

    def _plan(self, bounds: Bounds) -> None:
        """With no region there are no parts, so the path is empty."""
        try:
            waypoints = sweep(outlines(bounds), self._width)
        except InputError as error:
            self._notices.report(Trouble('no path', str(error)))
            waypoints = sweep([], self._width)
        poses = [PoseStamped(header=bounds.header) for _ in waypoints]
        for pose, point in zip(poses, BUILD.points(waypoints), strict=True):
            pose.pose.position = point
        for pose, step in zip(poses[1:], waypoints[1:] - waypoints[:-1], strict=True):
            face(pose.pose, step)
        self._paths.publish(Path(header=bounds.header, poses=poses))
