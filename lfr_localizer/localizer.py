"""The node's tracker for a Python program, which feeds it and asks for updates."""

import logging
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from lfr_localizer.core.arrays import Array, as_numbers
from lfr_localizer.core.region import Region
from lfr_localizer.decoding.readings import SECOND, Item, Odometry, Pose, Reading
from lfr_localizer.notices import Notices
from lfr_localizer.settings.consistency import check_odometry
from lfr_localizer.settings.files import read_parameters
from lfr_localizer.settings.ids import MAX_ID_LENGTH
from lfr_localizer.settings.parameters import foreign, parse
from lfr_localizer.tracking.tracker import Tracker

_LOG = logging.getLogger('lfr_localizer')
_MOST_SECONDS = 9e9
"""As nanoseconds, this still fits 64 bits."""


@dataclass(frozen=True)
class Estimate:
    """What is known of the target at one time. `Localizer.update` returns it.

    Attributes:
        time: When the region holds the target, in seconds on the caller's clock.
        region: It holds the target as long as the stated bounds do, unless it is empty. Its
            `status` then says why.
        position: The best guess in metres, (d,). It is inside one of the region's parts, but has
            no guarantee. It is None if the region is empty.
        heading: Intervals (low, high) in radians, one of which holds the yaw modulo a turn. It is
            None without odometry or mounted tags, or if the region is empty.
        yaw: The best guess of the yaw in radians, from -pi to pi. It is None when `heading` is.

    Example:
        One anchor leaves a ring, and the best guess is somewhere on it.

        >>> import math
        >>> from lfr_localizer import Localizer
        >>> localizer = Localizer(
        ...     {'anchors.A.position': [0, 0], 'noise.min': -0.1, 'noise.max': 0.1, 'max_speed': 1}
        ... )
        >>> localizer.add_range(7.0, 'A', 5.0)
        >>> estimate = localizer.update(7.0)
        >>> print(estimate.time, estimate.region.status, round(math.hypot(*estimate.position)))
        7.0 OK 5
    """

    time: float
    region: Region
    position: Array | None
    heading: tuple[tuple[float, float], ...] | None
    yaw: float | None


class Localizer:
    """Follows one target through a stream of ranges, exactly as the ROS node does.

    Times are seconds on any one clock, and say when a thing was measured. Data that cannot be used,
    such as a NaN range, is skipped with a warning on the logger `lfr_localizer`. A malformed
    argument raises a ValueError and changes nothing. One thread may call it at a time.

    Args:
        parameters: The path of a parameter file, or a mapping of the same names, dotted or nested.
            docs/parameters.md lists them. A bound on the errors and `max_speed` are needed.

    Raises:
        ValueError: The file cannot be read, or a parameter is missing or wrong. The message names
            it.

    Example:
        >>> from lfr_localizer import Localizer
        >>> anchors = {'A': [0, 0], 'B': [10, 0], 'C': [0, 8]}
        >>> localizer = Localizer({
        ...     'anchors': {name: {'position': at} for name, at in anchors.items()},
        ...     'noise': {'min': -0.1, 'max': 0.1},
        ...     'max_speed': 1.0,
        ... })
        >>> for time, anchor, metres in [(5.0, 'A', 3.6), (5.02, 'B', 7.3), (5.04, 'C', 6.7)]:
        ...     localizer.add_range(time, anchor, metres)
        >>> estimate = localizer.update(5.04)
        >>> print(estimate.region.contains([3, 2]), estimate.position.round(1))
        True [3. 2.]
        >>> print(localizer.update(60.0).region.status)
        STALE
        >>> localizer.reset()
        >>> print(localizer.update(60.0).region.status)
        NO_DATA
    """

    def __init__(self, parameters: str | os.PathLike[str] | Mapping[str, object]) -> None:
        if isinstance(parameters, Mapping):
            values = dict(_dotted(parameters))
        elif isinstance(parameters, (str, os.PathLike)):
            values = read_parameters(Path(parameters))
        else:
            raise ValueError(f'parameters must be a path or a mapping, not {parameters!r:.40}')
        for complaint in foreign(values):
            _LOG.warning(complaint)
        self._tracker = Tracker(parse(values), Notices(_LOG.warning))
        self._now: int | None = None
        self._only_tag: str | None = None

    def add_range(
        self, time: float, anchor: str | int, range: float, tag: str | int | None = None
    ) -> None:
        """Take one measured range. Nothing is solved until `update`.

        Args:
            time: When it was measured, in seconds. It may be out of order by up to `timeout`. A
                time that is earlier still starts the localizer afresh.
            anchor: The anchor's id: an integer, or text of up to 128 characters.
            range: The distance in metres, before any correction that the parameters state.
            tag: Which of `tags` measured it. It is needed only if there are several.

        Raises:
            ValueError: An argument is not a number or an id, a tag is needed, or the ranges come
                from two tags that the parameters do not list.
        """
        stamp, name, measured = _stamp(time), _id('anchor', anchor), _number('range', range)
        own = '' if tag is None else _id('tag', tag)
        if self._follows(own):
            self._advance(stamp)
            self._add(Reading(name, measured, stamp, tag=own), stamp)

    def add_anchor_position(self, time: float, anchor: str | int, position: ArrayLike) -> None:
        """Say where an anchor is that the parameters do not place, such as one on a drone.

        Args:
            time: When it was there, in seconds.
            anchor: The anchor's id, as in `add_range`.
            position: (x, y, z) in metres, or (x, y) in 2D.

        Raises:
            ValueError: An argument is not a number or an id, or `position` has another shape.

        Example:
            >>> from lfr_localizer import Localizer
            >>> localizer = Localizer({'noise.min': -0.1, 'noise.max': 0.1, 'max_speed': 0})
            >>> localizer.add_anchor_position(1.0, 'buoy', (20, 0))
            >>> localizer.add_range(1.0, 'buoy', 5.0)
            >>> localizer.update(1.0).region.upper.round(1).tolist()
            [25.1, 5.1]
        """
        stamp, name = _stamp(time), _id('anchor', anchor)
        point = as_numbers('position', position, limit=math.inf, allow_nan=True)
        if point.shape not in ((3,), (self._tracker.settings.dimension,)):
            raise ValueError('position must be (x, y, z), or (x, y) in 2D')
        x, y, z = [*point.tolist(), 0.0][:3]
        self._add(Pose(name, (x, y, z), stamp), stamp)

    def add_odometry(self, time: float, x: float, y: float, yaw: float) -> None:
        """Take the robot's pose by its odometry, which carries older ranges along with it.

        Args:
            time: When the robot had that pose, in seconds.
            x: Its position in metres, in any frame of the odometry's own.
            y: Likewise.
            yaw: Its heading in that frame, in radians anticlockwise from the x axis.

        Raises:
            ValueError: An argument is not a number, or the parameters do not bound the odometry's
                errors and `max_turn_rate`.

        Example:
            A robot drives north. Its odometry only knows that it drives straight on.

            >>> import math
            >>> from lfr_localizer import Localizer
            >>> anchors = {'A': [-5, 0], 'B': [5, 0], 'C': [0, 9]}
            >>> localizer = Localizer({
            ...     'anchors': {name: {'position': at} for name, at in anchors.items()},
            ...     'noise': {'min': -0.1, 'max': 0.1},
            ...     'odometry': {'position_error': 0.05, 'yaw_error': 0.05},
            ...     'max_speed': 1.5,
            ...     'max_turn_rate': 1.0,
            ... })
            >>> for step in range(40):
            ...     time = metres = step / 10
            ...     localizer.add_odometry(time, x=metres, y=0, yaw=0)
            ...     for name, at in anchors.items():
            ...         localizer.add_range(time, name, math.dist(at, (0, metres)))
            >>> round(math.degrees(localizer.update(time).yaw))
            90
        """
        stamp, position = _stamp(time), (_number('x', x), _number('y', y), 0.0)
        check_odometry(self._tracker.settings)
        self._add(Odometry(position, _number('yaw', yaw), stamp), stamp)

    def update(self, time: float) -> Estimate:
        """Find the region that holds the target.

        Args:
            time: The present time, in seconds.

        Returns:
            The estimate for the time of the newest range; or for `time`, if that range is older
            than `input.max_latency`.

        Raises:
            ValueError: `time` is not a finite number.
        """
        found = self._tracker.update(self._advance(_stamp(time)))
        assert found  # only another thread's reset overtakes an update
        intervals, yaw = None, None
        if found.heading:
            intervals, yaw = found.heading.intervals, found.heading.guess
        return Estimate(found.time / SECOND, found.region, found.guess, intervals, yaw)

    def reset(self) -> None:
        """Forget every range and the odometry, as when the target has been carried elsewhere."""
        self._tracker.reset()
        self._only_tag = None

    def _follows(self, tag: str) -> bool:
        """Ranges of several targets must never mix."""
        settings = self._tracker.settings
        if len(settings.tags) > 1 and not tag:
            raise ValueError(f'tag must be one of {", ".join(settings.tags)}')
        if settings.tags or not tag:
            return True
        if settings.input.tag_value:
            return tag == settings.input.tag_value
        self._only_tag = self._only_tag or tag
        if tag != self._only_tag:
            raise ValueError(
                f'tag {tag!r} is a second one: set input.tag_value to follow one, or list both '
                'under tags if one robot carries them'
            )
        return True

    def _advance(self, stamp: int) -> int:
        """The newest time so far, unless this is so much earlier that the clock has gone back."""
        timeout = self._tracker.settings.timeout * SECOND
        if self._now is not None and 0 < self._now - stamp <= timeout:  # it is only out of order
            return self._now
        self._now = stamp
        return stamp

    def _add(self, item: Item, stamp: int) -> None:
        self._now = stamp if self._now is None else max(self._now, stamp)
        self._tracker.add(item, self._now, waited=self._now - stamp)


def _dotted(values: Mapping[str, object], prefix: str = '') -> Iterator[tuple[str, object]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f'{prefix}{name}.')
        else:
            yield (
                f'{prefix}{name}',
                value.ravel().tolist() if isinstance(value, np.ndarray) else value,
            )


def _number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (Real, Decimal)):
        raise ValueError(f'{name} must be a number, not {value!r:.40}')
    try:
        return float(value)
    except OverflowError:
        return math.inf


def _stamp(time: object) -> int:
    """By its shortest decimal digits, so that a time agrees with the same one in a CSV file."""
    if not abs(seconds := _number('time', time)) <= _MOST_SECONDS:
        raise ValueError(f'time must be seconds, within +-{_MOST_SECONDS:g}, not {seconds:g}')
    return round(Decimal(repr(seconds)) * SECOND)


def _id(name: str, value: object) -> str:
    is_id = isinstance(value, (str, Integral)) and not isinstance(value, bool)
    if not (is_id and 0 < len(str(value)) <= MAX_ID_LENGTH):
        wanted = f'an integer, or text of 1 to {MAX_ID_LENGTH} characters'
        raise ValueError(f'{name} must be {wanted}, not {value!r:.40}')
    return str(value)
