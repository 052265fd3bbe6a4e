"""Odometry, summed step by step, so that the motion between any two times is a difference.

A step that cannot be trusted (a pause, a jump, a reset or NaN) is *lost*. It counts as no motion,
and its duration is summed apart, for the speeds to bound.
"""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.measurement import TimeSpan
from lfr_localizer.tracking.motion.jumps import is_jump

_CAPACITY = 32_768
"""Messages. When the log is full, its older half is dropped."""
_STRAIGHT = 0.125
"""Seconds. A step longer than both this and `odometry.period` may hide any path."""
_VELOCITY_SECONDS = 0.2
"""The velocity past the last message is the mean over this long."""


class Totals(NamedTuple):
    """The log at one time, or at N times. Each field is then a number, or an (N,) array."""

    time: Any
    """Seconds since the first message, to within `time_error`."""
    time_error: Any
    x: Any = 0.0
    """The pose, in the frame that the robot had at the first message. The yaw is not wrapped."""
    y: Any = 0.0
    z: Any = 0.0
    yaw: Any = 0.0
    path: Any = 0.0
    """The metres driven so far."""
    turning: Any = 0.0
    """The radians turned so far, in either direction."""
    lost_seconds: Any = 0.0
    lost_steps: Any = 0.0


class OdometryLog:
    """It is false until it holds a message."""

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self._settings = settings
        self._notices = notices
        self._poses: list[Odometry] = []
        self._buffer = np.empty((len(Totals._fields), 64))
        """A column of totals for each pose, and room for more."""
        self.longest_step = 0.0
        """The most seconds between two messages, but for lost steps."""
        self._start = 0
        self._has_skipped_one = False
        self._has_warned = False

    def __bool__(self) -> bool:
        return bool(self._poses)

    def seconds(self, time: int) -> float:
        """A time in nanoseconds, on the log's own scale."""
        return (time - self._start) / SECOND

    def add(self, pose: Odometry, when: TimeSpan) -> None:
        if not (math.hypot(*pose.position) <= MAX_METRES and abs(pose.yaw) <= MAX_METRES):
            self._has_skipped_one = True
            self._warn('it holds NaN, or has no orientation')
            return
        if not self:
            self._start = when.time
        totals = Totals(self.seconds(when.time), when.uncertainty / SECOND)
        if self:
            last = Totals(*self._table[:, -1].tolist())
            if totals.time <= last.time:
                return
            totals = self._after_step(last, pose, totals.time, totals.time_error)
        self._has_skipped_one = False
        self._append(pose, totals)

    def surest(self, earlier: Array, now: float) -> tuple[Totals, Totals]:
        """The totals that the stated bounds cover, at or near (N,) earlier times and the present.

        Between messages within `odometry.period` they lie on a straight line. Otherwise nothing is
        assumed, and they are those of the nearer message. Within a lost step an earlier time takes
        its end and the present takes its start, so that no more of it counts than must.
        """
        table, times, seconds = self._table, self._times, np.append(earlier, now)
        after = np.minimum(times.searchsorted(seconds), len(times) - 1)
        before = np.maximum(after - 1, 0)
        steps = table[:, after] - table[:, before]
        step = Totals(*steps)
        shares = (seconds - times[before]) / np.maximum(step.time, 1e-12)
        shares = np.minimum(np.maximum(shares, 0.0), 1.0)
        shares = np.where(step.time <= self._settings.odometry.period, shares, shares.round())
        is_lost = step.lost_steps > 0
        shares[is_lost] = 1
        if is_lost[-1] and now < times[after[-1]]:
            shares[-1] = 0
        return _earlier_and_present(table[:, before] + shares * steps)

    def likeliest(self, earlier: Array, now: float) -> tuple[Totals, Totals]:
        """The same on straight lines between the messages, and on past the last."""
        table, times, seconds = self._table, self._times, np.append(earlier, now)
        after = np.minimum(times.searchsorted(seconds), len(times) - 1)
        a_moment_ago = min(times.searchsorted(times[-1] - _VELOCITY_SECONDS), len(times) - 2)
        before = np.maximum(np.where(seconds > times[-1], a_moment_ago, after - 1), 0)
        steps = table[:, after] - table[:, before]
        shares = (seconds - times[after]) / np.maximum(times[after] - times[before], 1e-9)
        return _earlier_and_present(table[:, after] + shares * steps)

    def path_by(self, seconds: float) -> float:
        """The metres driven by the first message that is not before a time."""
        return float(Totals(*self._table[:, self._times.searchsorted(seconds)]).path)

    def pose_at(self, time: int) -> Odometry | None:
        """The likeliest pose, in the odometry's own frame. None if that is not known."""
        if not self:
            return None
        seconds, times = self.seconds(time), self._times
        if seconds - times[-1] > self._settings.odometry.max_gap:
            self._warn('it has stopped, or arrives late')
            return None
        if seconds < times[0]:
            return None
        after = min(int(times.searchsorted(seconds)), len(times) - 1)
        pose, logged = self._poses[after], Totals(*self._table[:, after].tolist())
        if seconds < logged.time:
            is_step_lost = logged.lost_steps > Totals(*self._table[:, after - 1]).lost_steps
            if is_step_lost:
                return None

        _, wanted = self.likeliest(np.empty(0), seconds)
        into_own_frame = cmath.exp(1j * (pose.yaw - logged.yaw))
        shift = complex(wanted.x - logged.x, wanted.y - logged.y) * into_own_frame
        x, y, z = pose.position
        position = x + shift.real, y + shift.imag, z + wanted.z - logged.z
        yaw = pose.yaw + wanted.yaw - logged.yaw
        return pose._replace(position=position, yaw=yaw, stamp=time)

    @property
    def _table(self) -> Array:
        return self._buffer[:, : len(self._poses)]

    @property
    def _times(self) -> Array:
        return self._buffer[0, : len(self._poses)]

    def _after_step(self, last: Totals, pose: Odometry, time: float, time_error: float) -> Totals:
        """The totals once the robot has reached a new pose."""
        settings, before = self._settings, self._poses[-1]
        seconds = time - last.time
        longest = seconds + time_error + last.time_error
        if not self._is_trusted(pose, seconds, longest):
            return last._replace(
                time=time,
                time_error=time_error,
                lost_seconds=last.lost_seconds + longest,
                lost_steps=last.lost_steps + 1,
            )
        self._has_warned = False
        self.longest_step = max(self.longest_step, seconds)

        dx, dy, dz = (new - old for old, new in zip(before.position, pose.position, strict=True))
        if settings.dimension == 2:
            dz = 0.0
        shift = complex(dx, dy) * cmath.exp(1j * (last.yaw - before.yaw))  # into the log's frame
        turn = math.remainder(pose.yaw - before.yaw, math.tau)
        path, turning = math.hypot(dx, dy, dz), abs(turn)
        # The errors grow with the path and the turning, and a long step may hide a detour.
        if seconds > max(_STRAIGHT, settings.odometry.period):
            path = max(path, settings.max_speed * longest)
            turning = max(turning, settings.turn_rate * longest)
        return Totals(
            time=time,
            time_error=time_error,
            x=last.x + shift.real,
            y=last.y + shift.imag,
            z=last.z + dz,
            yaw=last.yaw + turn,
            path=last.path + path,
            turning=last.turning + turning,
            lost_seconds=last.lost_seconds,
            lost_steps=last.lost_steps,
        )

    def _is_trusted(self, pose: Odometry, seconds: float, longest_seconds: float) -> bool:
        if seconds > self._settings.odometry.max_gap:
            self._warn('it has stopped, or arrives late')
            return False
        if is_jump(self._poses[-1], pose, longest_seconds, self._settings):
            self._warn('it has jumped, or been reset')
            return False
        return not self._has_skipped_one

    def _append(self, pose: Odometry, totals: Totals) -> None:
        count = len(self._poses)
        if count == self._buffer.shape[1]:
            dropped = count // 2 if count >= _CAPACITY else 0
            kept = self._buffer[:, dropped:]
            self._buffer = np.hstack([kept, np.empty_like(kept)])
            del self._poses[:dropped]
        self._buffer[:, len(self._poses)] = totals
        self._poses.append(pose)

    def _warn(self, cause: str) -> None:
        if not self._has_warned:
            detail = f'{cause}; max_speed bounds that stretch'
            self._notices.report(Trouble('odometry lost', detail))
        self._has_warned = True


def _earlier_and_present(columns: Array) -> tuple[Totals, Totals]:
    return Totals(*columns[:, :-1]), Totals(*columns[:, -1].tolist())
