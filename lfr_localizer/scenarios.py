"""What the simulator acts out. config/demo/ states the matching bounds for each."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from lfr_localizer.decoding.readings import Position


@dataclass(frozen=True)
class Scenario:
    target: Callable[[float], Position]
    """Its position after some seconds."""
    anchors: Callable[[float], dict[str, Position]]
    errors: tuple[float, float]
    rate: float
    """Ranges a second, from the anchors in turn."""
    seconds: float
    """How long the story takes."""


def _walk(seconds: float) -> Position:
    return 6 + 4 * math.sin(0.4 * seconds), 4 + 2 * math.sin(0.8 * seconds), 1.0


def _fly(seconds: float) -> Position:
    return *_walk(seconds)[:2], 2.5 + math.sin(0.5 * seconds)


def _patrol(seconds: float) -> dict[str, Position]:
    """A racetrack at 8 m/s. A straight leg cannot tell left from right; the turn can."""
    straight, radius = 50.0, 25.0
    laps, along = divmod(8 * seconds, straight + math.pi * radius)
    turn = max(along - straight, 0.0) / radius
    x, y = min(along, straight) - straight / 2 + radius * math.sin(turn), -radius * math.cos(turn)
    side = -1 if laps % 2 else 1
    return {'drone': (side * x, side * y + radius, 15.0)}


_CORNERS = {'A': (0.0, 0.0), 'B': (12.0, 0.0), 'C': (12.0, 8.0), 'D': (0.0, 8.0)}
_ON_WALLS = {name: (x, y, 2.5) for name, (x, y) in _CORNERS.items()}
_TWO_LEVELS = {
    f'{name}{level}': (x, y, z)
    for name, (x, y) in _CORNERS.items()
    for level, z in enumerate((0.2, 5.0))
}

SCENARIOS = {
    'hall': Scenario(_walk, lambda _: _ON_WALLS, (-0.2, 0.4), 40.0, 12.0),
    'hall_3d': Scenario(_fly, lambda _: _TWO_LEVELS, (-0.3, 0.3), 40.0, 12.0),
    'search': Scenario(lambda _: (5.0, 32.0, 0.0), _patrol, (-1.0, 2.0), 4.0, 14.0),
}
