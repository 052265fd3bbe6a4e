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
    """What is known of the target at `time`, in seconds."""

    time: float
    region: Region
    position: Array | None
    """The likeliest position, (d,). None if the region is empty."""
    heading: tuple[tuple[float, float], ...] | None
    """Intervals in radians, one of which holds the yaw modulo a turn. None if not estimated."""
    yaw: float | None
    """The likeliest yaw."""


class Localizer:
    """Follows one target. Times are seconds on any one clock, and lengths are metres.

    `parameters` is the path of a parameter file, or a mapping of the same names. Data that cannot
    be used is skipped, with a warning on the logger `lfr_localizer`. A malformed argument raises a
    ValueError and changes nothing. One thread may call it at a time.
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
        """One measured range. `tag` says which of `tags` measured it, if there are several."""
        stamp, name, measured = _stamp(time), _id('anchor', anchor), _number('range', range)
        own = '' if tag is None else _id('tag', tag)
        if self._follows(own):
            self._advance(stamp)
            self._add(Reading(name, measured, stamp, tag=own), stamp)

    def add_anchor_position(self, time: float, anchor: str | int, position: ArrayLike) -> None:
        """Where an anchor is that the parameters do not place: (x, y, z), or (x, y) in 2D."""
        stamp, name = _stamp(time), _id('anchor', anchor)
        point = as_numbers('position', position, limit=math.inf, allow_nan=True)
        if point.shape not in ((3,), (self._tracker.settings.dimension,)):
            raise ValueError('position must be (x, y, z), or (x, y) in 2D')
        x, y, z = [*point.tolist(), 0.0][:3]
        self._add(Pose(name, (x, y, z), stamp), stamp)

    def add_odometry(self, time: float, x: float, y: float, yaw: float) -> None:
        """The robot's pose in any frame of its own, with the yaw in radians, anticlockwise."""
        stamp, position = _stamp(time), (_number('x', x), _number('y', y), 0.0)
        check_odometry(self._tracker.settings)
        self._add(Odometry(position, _number('yaw', yaw), stamp), stamp)

    def update(self, time: float) -> Estimate:
        """Solve. The result is for the time of the newest range, or for `time` if that is old."""
        found = self._tracker.update(self._advance(_stamp(time)))
        assert found  # only another thread's reset overtakes an update
        intervals, yaw = (it.intervals, it.guess) if (it := found.heading) else (None, None)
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
        if (
            self._now is None
            or not 0 < self._now - stamp <= self._tracker.settings.timeout * SECOND
        ):
            self._now = stamp
        return self._now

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
