"""What sensors report. Times are integer nanoseconds, and lengths are metres."""

from typing import NamedTuple

SECOND = 10**9
Position = tuple[float, float, float]


class Reading(NamedTuple):
    """One measured range."""

    anchor: str
    range: float
    stamp: int | None
    """None if the message carries no time."""
    min_range: float = 0.0
    """The sensor's own limits. 0 states none."""
    max_range: float = 0.0
    tag: str = ''
    """Which of `tags` measured it. Empty if the source does not say, or none is listed."""


class Pose(NamedTuple):
    """Where an anchor is."""

    anchor: str
    position: Position
    stamp: int | None
    frame: str = ''
    """Empty if it is not stated. In `GEODETIC`, the position is latitude, longitude, altitude."""
    error: float = 0.0
    """How far off it may be by its own account. `position_error` applies if that is more."""


class Odometry(NamedTuple):
    """Where the robot believes itself to be, in a frame of its own. Any number may be NaN."""

    position: Position
    yaw: float
    stamp: int | None
    frame: str = ''
    body: str = ''
    """The robot's frame. Both are empty if they are not stated."""


Item = Reading | Pose | Odometry
