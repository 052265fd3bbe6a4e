"""Ids are text, matched as typed: `0123` is not `123`, and `12E4` is not a number."""

import re
from collections.abc import Iterable

MAX_ID_LENGTH = 128
MAX_KNOWN = 256
"""The most anchors that anything keeps track of."""


def hexadecimal(text: str) -> int | None:
    """The value of an id such as 0x6A23, which is how an integer in a message may be typed."""
    return int(text, 16) if re.fullmatch(r'0[xX][0-9a-fA-F]+', text) else None


def matches(value: object, typed: str) -> bool:
    """Whether a field of a message has the value that a parameter names."""
    if isinstance(value, str):
        return value == typed
    if typed.lower() in ('true', 'false'):
        return bool(value) == (typed.lower() == 'true')
    return str(value) == typed or value == hexadecimal(typed)


def as_typed(item: object, ids: Iterable[str]) -> str:
    """Undo ROS reading an unquoted id in a list as a hexadecimal or octal number."""
    candidates = list(ids)
    if isinstance(item, int) and str(item) not in candidates:
        for typed in candidates:
            if item == (int(typed, 8) if re.fullmatch(r'0[0-7]+', typed) else hexadecimal(typed)):
                return typed
    return str(item)
