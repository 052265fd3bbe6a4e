"""What the planner and the searcher share."""

import math

from geometry_msgs.msg import Pose
from lfr_localizer_msgs.msg import Bounds
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from lfr_localizer.core.arrays import Array
from lfr_localizer.errors import InputError
from lfr_localizer.export.footprint import footprint
from lfr_localizer.ros.support import vertices


def sweep_width(node: Node) -> float:
    """Declare the parameter, and read it."""
    about = ParameterDescriptor(
        description='Width that a searcher covers. [m]', dynamic_typing=True, read_only=True
    )
    width: object = node.declare_parameter('sweep_width', 2.0, about).value
    if not isinstance(width, (int, float)) or not 0 < width < math.inf:
        raise InputError(f'parameter sweep_width must be a positive number, not {width!r}')
    return float(width)


def outlines(bounds: Bounds) -> list[Array]:
    """Each part, seen from above."""
    return [footprint(vertices(part, bounds.dimension)) for part in bounds.parts]


def face(pose: Pose, direction: Array) -> None:
    yaw = math.atan2(direction[1], direction[0])
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
