"""Declare the settings as ROS parameters, and read them back."""

from __future__ import annotations  # Parameter is generic only since Kilted

import array
from collections.abc import Iterable
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from lfr_localizer.settings.parameters import (
    ANY_ID,
    DEFINITIONS,
    Definition,
    definition,
    parse_partial,
)

_ROS_OWN = ('use_sim_time', 'start_type_description_service', 'qos_overrides.')


def values(node: Node, changes: Iterable[Parameter[Any]] = ()) -> dict[str, object]:
    """Every parameter of the node, as it would be after the changes."""
    parameters = [*node.get_parameters_by_prefix('').values(), *changes]
    return {
        each.name: list(each.value) if isinstance(each.value, array.array) else each.value
        for each in parameters
    }


def declare(node: Node) -> None:
    """Describe the parameters that the node was started with, and add the rest."""
    given = values(node)
    parse_partial(given)
    for name in given:
        if found := definition(name):
            node.set_descriptor(name, _descriptor(found))
        elif not name.startswith(_ROS_OWN):
            node.get_logger().warning(f'parameter {name} is not one of ours, and is ignored')
    for name, found in DEFINITIONS.items():
        if name not in given and ANY_ID not in name:
            default = None if found.default == () else found.default
            node.declare_parameter(name, default, _descriptor(found))


def _descriptor(found: Definition) -> ParameterDescriptor:
    about = found.about
    descriptor = ParameterDescriptor(
        description=about.text + (f' [{about.unit}]' if about.unit else ''),
        additional_constraints=' | '.join(about.choices),
        dynamic_typing=True,  # so that 1 is as good as 1.0, and a parameter may be unset
    )
    if found.kind is int:
        descriptor.integer_range = [
            IntegerRange(from_value=int(about.low), to_value=int(about.high))
        ]
    elif found.kind is float:
        limits = FloatingPointRange(from_value=float(about.low), to_value=float(about.high))
        descriptor.floating_point_range = [limits]
    return descriptor
