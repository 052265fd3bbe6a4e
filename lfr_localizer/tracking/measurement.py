"""One range, as it passes from stage to stage. Times are integer nanoseconds."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lfr_localizer.decoding.readings import SECOND, Position

Link = tuple[str, str]
"""A tag and an anchor."""

_FLOAT32 = 2.0**-23
"""Most drivers round a range to float32, which changes it by less than this share."""
_LEAST_ROUNDING = 1e-9
"""Metres, for the arithmetic that corrects a range."""


class TimeSpan(NamedTuple):
    """An event happened within `uncertainty` of `time`."""

    time: int
    uncertainty: int = 0

    @classmethod
    def between(cls, earliest: int, latest: int) -> 'TimeSpan':
        return cls((earliest + latest) // 2, (latest - earliest + 1) // 2)

    def seconds_from(self, moment: int) -> float:
        """The longest that the event can be from a moment, before or after it."""
        return (abs(moment - self.time) + self.uncertainty) / SECOND

    def is_surely_after(self, other: 'TimeSpan') -> bool:
        return self.time - self.uncertainty > other.time + other.uncertainty


class Place(NamedTuple):
    """An anchor was within `error` metres of `position`."""

    position: Position
    error: float
    seconds: float = 0.0
    """The time between the anchor's pose and the range. `error` includes its travel then."""


@dataclass(frozen=True)
class Measurement:
    """At `when`, the distance from a tag to an anchor was `measured`, with an error in [low, high].

    An error is measured minus true, in metres. Under a joint bound, `low` and `high` are the ends
    that it states for this range; under the likelihood bound, its usual limits.
    """

    anchor: str
    tag: str
    """Empty if no tags are listed."""
    measured: float
    """After the corrections for `range_offset` and `range_scale`."""
    low: float
    high: float
    when: TimeSpan
    place: Place
    """Where the anchor was then."""
    mount: tuple[float, ...]
    """Where the tag is on the robot: x, y and z."""
    offset: float
    """What the correction took off. It is kept to know how large a number the driver rounded."""
    extra_travel: float
    """Metres that the target may have moved since, beyond what today's `max_speed` allows."""
    identity: object
    """The same for the raw, the smoothed and the carried version of one range."""
    has_own_bound: bool = False
    """Whether `low` and `high` are an interval that `noise` has no part in.

    That is so if it could not be smoothed, or is carried under `odometry.noise`.
    """
    is_carried: bool = False
    """Whether it is an older range, which odometry carries along or the likelihood bound weighs."""
    is_from_old_settings: bool = False
    """Whether the settings have changed since it arrived, so that nothing may narrow it."""

    @property
    def link(self) -> Link:
        return self.tag, self.anchor

    @property
    def time(self) -> int:
        return self.when.time

    @cached_property
    def row(self) -> bytes:
        """Its numbers, as one record of `_ROW`. They are kept, since many updates use them."""
        rounding = _FLOAT32 * abs(self.measured + self.offset) + _LEAST_ROUNDING
        near = self.measured - self.high - rounding
        far = self.measured - self.low + rounding
        return _PACKING.pack(  # in the order of `_ROW`
            *self.place.position,
            self.place.error,
            self.measured,
            near,
            far,
            self.extra_travel,
            *self.mount,
            self.when.time,
            self.when.uncertainty,
            self.has_own_bound,
            self.is_carried,
        )


_ROW = np.dtype(
    [
        ('anchor', float, 3),
        ('anchor_error', float),
        ('measured', float),
        ('near', float),
        ('far', float),
        ('extra_travel', float),
        ('mount', float, 3),
        ('time', np.int64),
        ('time_uncertainty', np.int64),
        ('has_own_bound', bool),
        ('is_carried', bool),
    ],
    align=True,
)
_PACKING = struct.Struct('=11d 2q 2? 6x')
"""The same fields: 11 floats, 2 integers, 2 flags, and padding."""


def table_of(measurements: Iterable[Measurement]) -> NDArray[np.void]:
    """A new array of records, with the fields of `_ROW`."""
    return np.frombuffer(bytearray().join([each.row for each in measurements]), dtype=_ROW)
