"""Paths into messages, such as `measurements[].location.x`, checked against the message's type."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from lfr_localizer.errors import InputError

NUMBER, TEXT, TIME = 'number', 'text', 'builtin_interfaces/msg/Time'
_STEP = re.compile(r'([A-Za-z_]\w*)(?:\[(\d*)\])?')
_EACH = -1


class Field(NamedTuple):
    """`kind` is NUMBER, TEXT, or the full name of a message type."""

    kind: str
    is_array: bool


Schema = Callable[[str], Mapping[str, Field]]
"""The fields of a message type. rclpy and rosbags each supply one."""


@dataclass(frozen=True)
class Path:
    """Field names and indices. At most one step goes through every element of an array."""

    steps: tuple[str | int, ...]
    kind: str

    @property
    def is_array(self) -> bool:
        return _EACH in self.steps

    def read(self, message: object) -> list[Any]:
        """The one value, or one from each element. None at all if an index is past the end."""
        values: list[Any] = [message]
        for step in self.steps:
            if isinstance(step, str):
                values = [getattr(value, step) for value in values]
            elif step == _EACH:
                values = [element for array in values for element in array]
            else:
                values = [array[step] for array in values if step < len(array)]
        return values


def resolve(schema: Schema, message_type: str, path: str, parameter: str) -> Path:
    """Compile a path, or raise an InputError that lists the fields that exist."""
    kind = message_type
    steps: list[str | int] = []
    for text in path.split('.'):
        fields = {} if kind in (NUMBER, TEXT) else schema(kind)
        match = _STEP.fullmatch(text)
        if (
            not match
            or match[1] not in fields
            or (match[2] is not None and not fields[match[1]][1])
        ):
            raise InputError(
                f'parameter {parameter}: {message_type} has no {path!r}; '
                f'its fields are {", ".join(leaves(schema, message_type))}'
            )
        kind, is_array = fields[match[1]]
        steps.append(match[1])
        if is_array:
            steps.append(int(match[2]) if match[2] else _EACH)
    if steps.count(_EACH) > 1:
        raise InputError(f'parameter {parameter}: {path!r} may go through one array only')
    return Path(tuple(steps), kind)


def leaves(schema: Schema, message_type: str) -> list[str]:
    """The path of every number, text and time in a message type."""
    paths = []
    for name, (kind, is_array) in schema(message_type).items():
        step = name + '[]' * is_array
        inner = [] if kind in (NUMBER, TEXT, TIME) else leaves(schema, kind)
        paths += [f'{step}.{leaf}' for leaf in inner] or [step]
    return paths
