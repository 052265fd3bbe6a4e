"""What the simulator acts out. config/demo/ states the matching bounds for each."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from lfr_localizer.decoding.readings import Position


@dataclass(frozen=True)
class Robot:
    """A target that has a heading, odometry and mounted tags."""

    yaw: Callable[[float], float]
    tags: dict[str, Position]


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
    robot: Robot | None = None
    fault: Callable[[float, str], float | None] = lambda seconds, anchor: 0.0
    """What is added to an anchor's range, beyond `errors`. None if there is no range."""


def _walk(seconds: float) -> Position:
    return 6 + 4 * math.sin(0.4 * seconds), 4 + 2 * math.sin(0.8 * seconds), 1.0


def _fly(seconds: float) -> Position:
    return *_walk(seconds)[:2], 2.5 + math.sin(0.5 * seconds)


def _patrol(seconds: float) -> dict[str, Position]:
    """A racetrack at 8 m/s. A straight leg cannot tell left from right; the turn can."""
    straight, radius = 50.0, 25.0
    half_laps, along = divmod(8 * seconds, straight + math.pi * radius)
    turn = max(along - straight, 0.0) / radius
    x, y = min(along, straight) - straight / 2 + radius * math.sin(turn), -radius * math.cos(turn)
    side = -1 if half_laps % 2 else 1
    return {'drone': (side * x, side * y + radius, 15.0)}


def _driven(seconds: float) -> float:
    """The phase of a figure of eight, which starts after two seconds at rest."""
    return 1.0 + 0.25 * max(seconds - 2, 0.0)


def _drive(seconds: float) -> Position:
    phase = _driven(seconds)
    return 6 + 4 * math.sin(phase), 4 + 2 * math.sin(2 * phase), 0.0


def _steer(seconds: float) -> float:
    phase = _driven(seconds)
    return math.atan2(math.cos(2 * phase), math.cos(phase))


def _mishaps(seconds: float, anchor: str) -> float | None:
    """Something blocks one anchor for a while, and later the radio drops out."""
    if 8 < seconds % 12 < 10.5:
        return None
    return 1.5 if anchor == 'B' and 4 < seconds % 12 < 7 else 0.0


_CORNERS = {'A': (0.0, 0.0), 'B': (12.0, 0.0), 'C': (12.0, 8.0), 'D': (0.0, 8.0)}
_ON_WALLS = {name: (x, y, 2.5) for name, (x, y) in _CORNERS.items()}
_ALL_AROUND = _ON_WALLS | {'E': (6.0, 0.0, 2.5), 'F': (6.0, 8.0, 2.5)}
_ROBOT = Robot(_steer, {'front': (0.4, 0.0, 0.5), 'rear': (-0.4, 0.0, 0.5)})
_TWO_LEVELS = {
    f'{name}{level}': (x, y, z)
    for name, (x, y) in _CORNERS.items()
    for level, z in enumerate((0.2, 5.0))
}

SCENARIOS = {
    'hall': Scenario(_walk, lambda _: _ON_WALLS, (-0.2, 0.4), 40.0, 12.0),
    'hall_3d': Scenario(_fly, lambda _: _TWO_LEVELS, (-0.3, 0.3), 40.0, 12.0),
    'search': Scenario(lambda _: (5.0, 32.0, 0.0), _patrol, (-1.0, 2.0), 4.0, 14.0),
    'robot': Scenario(_drive, lambda _: _ALL_AROUND, (-0.1, 0.1), 40.0, 12.0, _ROBOT, _mishaps),
}
