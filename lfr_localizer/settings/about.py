"""How a parameter is described."""

from dataclasses import dataclass, field
from typing import Any

Numbers = tuple[float, ...]
Texts = tuple[str, ...]

MAX_METRES = 1e8


@dataclass(frozen=True)
class About:
    """What a parameter means, and which values it takes."""

    text: str
    unit: str = ''
    low: float = -MAX_METRES
    high: float = MAX_METRES
    choices: tuple[str, ...] = ()
    lengths: tuple[int, ...] = ()


def parameter(default: Any, text: str, unit: str = '', **rules: Any) -> Any:
    return field(default=default, metadata={'about': About(text, unit, **rules)})
