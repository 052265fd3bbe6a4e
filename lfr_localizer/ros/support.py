"""Small things that every node needs from rclpy."""

import array
import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import rclpy
from rclpy.clock import Clock, ClockType  # type: ignore[attr-defined]  # Humble has it only here
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.fields import NUMBER, TEXT, Field
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.export.messages.builder import Builder

STEADY = Clock(clock_type=ClockType.STEADY_TIME)
"""For timers that must run even while simulated time does not."""


def latched(depth: int = 1) -> QoSProfile:
    """Reliable and transient local."""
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
    """The class of a type such as sensor_msgs/msg/Range, or None if it is not installed."""
    parts = re.fullmatch(r'(\w+)/msg/([A-Z]\w*)', name)
    try:
        return parts and getattr(importlib.import_module(f'{parts[1]}.msg'), parts[2], None)
    except ImportError:
        return None


def schema(message_type: str) -> dict[str, Field]:
    """The fields of an installed type."""
    fields = {}
    for name, spelling in message_class(message_type).get_fields_and_field_types().items():
        base = re.split(r'[^\w/]', spelling.removeprefix('sequence<'))[0]
        kind = base.replace('/', '/msg/') if '/' in base else TEXT if 'string' in base else NUMBER
        fields[name] = Field(kind, spelling.startswith('sequence<') or spelling.endswith(']'))
    return fields


def nanoseconds(stamp: Any) -> int:
    return int(stamp.sec * SECOND + stamp.nanosec)


def vertices(polytope: Any, dimension: int) -> Array:
    """Those of a Polytope message, (V, d)."""
    return np.reshape([(p.x, p.y, p.z) for p in polytope.vertices], (-1, 3))[:, :dimension]


BUILD = Builder(message_class, lambda values: array.array('d', values.tolist()))
