"""Paths into messages, such as `measurements[].location.x`, checked against the message's type."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from lfr_localizer.errors import InputError

NUMBER, TEXT, TIME = 'number', 'text', 'builtin_interfaces/msg/Time'
_STEP = re.compile(r'(?P<name>[A-Za-z_]\w*)(?P<brackets>\[(?P<index>\d*)\])?')
_EVERY_ELEMENT = -1


class Field(NamedTuple):
    """The type of one field of a message."""

    kind: str
    """NUMBER, TEXT, or the full name of a message type."""
    is_array: bool


Schema = Callable[[str], Mapping[str, Field]]
"""Returns the fields of a message type by name. rclpy and rosbags each supply one."""


@dataclass(frozen=True)
class FieldPath:
    """The way from a message to one of its values, or to one value in each element of an array."""

    steps: tuple[str | int, ...]
    """Field names and indices. At most one is `_EVERY_ELEMENT`."""
    kind: str
    """That of the field at the end."""

    @property
    def is_array(self) -> bool:
        return _EVERY_ELEMENT in self.steps

    def read(self, message: object) -> list[Any]:
        """Return the values at the path. The list is empty if an index is past an array's end."""
        values: list[Any] = [message]
        for step in self.steps:
            if isinstance(step, str):
                values = [getattr(value, step) for value in values]
            elif step == _EVERY_ELEMENT:
                values = [element for array in values for element in array]
            else:
                values = [array[step] for array in values if step < len(array)]
        return values


def resolve(schema: Schema, message_type: str, path: str, parameter: str) -> FieldPath:
    """Compile the text of a path. An array without an index stands for all of its elements.

    Raises:
        InputError: If the type has no such path. It names `parameter`, and lists those that exist.
    """
    kind = message_type
    steps: list[str | int] = []
    for text in path.split('.'):
        fields = {} if kind in (NUMBER, TEXT) else schema(kind)
        step = _STEP.fullmatch(text)
        field = fields.get(step['name']) if step else None
        if step is None or field is None or (step['brackets'] and not field.is_array):
            raise InputError(
                f'parameter {parameter}: {message_type} has no {path!r}; '
                f'its fields are {", ".join(leaves(schema, message_type))}'
            )
        kind = field.kind
        steps.append(step['name'])
        if field.is_array:
            steps.append(int(step['index']) if step['index'] else _EVERY_ELEMENT)
    if steps.count(_EVERY_ELEMENT) > 1:
        raise InputError(f'parameter {parameter}: {path!r} may go through one array only')
    return FieldPath(tuple(steps), kind)


def leaves(schema: Schema, message_type: str) -> list[str]:
    """Return the path of every number, text and time in a message type."""
    paths = []
    for name, field in schema(message_type).items():
        step = f'{name}[]' if field.is_array else name
        inner = [] if field.kind in (NUMBER, TEXT, TIME) else leaves(schema, field.kind)
        paths += [f'{step}.{leaf}' for leaf in inner] if inner else [step]
    return paths
