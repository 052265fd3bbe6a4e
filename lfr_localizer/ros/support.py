"""Small things that every node needs from rclpy."""

import array
import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import TransformStamped, Vector3
from rclpy.clock import Clock, ClockType  # type: ignore[attr-defined]  # Humble has it only here
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.fields import NUMBER, TEXT, Field
from lfr_localizer.decoding.readings import SECOND, Position
from lfr_localizer.errors import InputError
from lfr_localizer.export.messages.builder import Builder

STEADY = Clock(clock_type=ClockType.STEADY_TIME)
"""For timers that must run even while simulated time does not."""


def latched(depth: int = 1) -> QoSProfile:
    """Return a reliable, transient-local profile, which keeps messages for late subscribers."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


@contextmanager
def ros_context(arguments: list[str]) -> Iterator[None]:
    """Start ROS, leaving signals to the caller."""
    try:
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = ' '.join(re.sub(r', at \S+:\d+', '', str(error)).split())
        if 'same type' in cause:
            cause += '. ROS refuses mixed lists such as [0, 2.5]: write [0.0, 2.5]'
        raise InputError(cause) from None
    try:
        yield
    finally:
        rclpy.try_shutdown()


def single_threaded(node: Node) -> Executor:
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    return executor


def message_class(name: str) -> Any:
    """Return the class of a type such as sensor_msgs/msg/Range. None if it is not installed."""
    parts = re.fullmatch(r'(\w+)/msg/([A-Z]\w*)', name)
    try:
        return parts and getattr(importlib.import_module(f'{parts[1]}.msg'), parts[2], None)
    except ImportError:
        return None


def schema(message_type: str) -> dict[str, Field]:
    """Return the fields of an installed type."""
    spellings = message_class(message_type).get_fields_and_field_types()
    return {name: _field(spelling) for name, spelling in spellings.items()}


def _field(spelling: str) -> Field:
    """Parse a type as rclpy spells it: `double[9]`, `string<8>` or `sequence<std_msgs/Header>`."""
    is_array = spelling.startswith('sequence<') or spelling.endswith(']')
    element = re.split(r'[^\w/]', spelling.removeprefix('sequence<'))[0]
    if '/' in element:
        return Field(element.replace('/', '/msg/'), is_array)
    return Field(TEXT if 'string' in element else NUMBER, is_array)


def nanoseconds(stamp: Any) -> int:
    return int(stamp.sec * SECOND + stamp.nanosec)


def vertices(polytope: Any, dimension: int) -> Array:
    """Return the vertices of a Polytope message, (V, d)."""
    return np.reshape([(p.x, p.y, p.z) for p in polytope.vertices], (-1, 3))[:, :dimension]


BUILD = Builder(message_class, lambda values: array.array('d', values.tolist()))


def pose_message(time: int, anchor: str, position: Position, frame_id: str) -> TransformStamped:
    message = TransformStamped(header=BUILD.header(time, frame_id), child_frame_id=anchor)
    message.transform.translation = Vector3(x=position[0], y=position[1], z=position[2])
    return message
