"""How the robot has moved since each range, and how wrong that can be.

Odometry is summed step by step. A step that cannot be trusted (a pause, a jump, a reset, NaN) is
*lost*: it counts as no motion, with an error of all that the speeds allow in that time. Unless they
are within `odometry.period`, nothing is assumed between two messages: a time takes the nearest
one, and the speeds bound the rest.
"""

import cmath
import math

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.intake.timing import Span
from lfr_localizer.tracking.motion.jumps import is_jump
from lfr_localizer.tracking.motion.protocol import Motion, Snapshot

_CAPACITY = 32_768
_TIME, _X, _Y, _Z, _YAW, _PATH, _TURNING, _LOST, _BREAKS, _DOUBT = range(10)
"""The rows of the table. From x to breaks they are sums; lost is in seconds."""
_STRAIGHT = 0.125
"""Seconds. A step beyond both this and the period may hide any path that the speeds allow."""
_VELOCITY_SECONDS = 0.2


class Odometer(Motion):
    def __init__(self, settings: Settings, notices: Notices) -> None:
        self.settings, self._notices = settings, notices
        self._table, self._count = np.empty((10, 64)), 0
        self._poses: list[Odometry] = []
        self._epoch, self._spoilt, self._warned = 0, False, False

    def __bool__(self) -> bool:
        return self._count > 0

    def add(self, pose: Odometry, when: Span) -> None:
        if not (math.hypot(*pose.position) <= MAX_METRES and abs(pose.yaw) <= MAX_METRES):
            self._spoilt = True
            self._warn('it holds NaN, or has no orientation')
            return
        self._epoch = self._epoch if self else when.time
        column = np.zeros(10)
        column[_TIME], column[_DOUBT] = (when.time - self._epoch) / SECOND, when.doubt / SECOND
        if self:
            last = self._table[:, self._count - 1]
            if column[_TIME] <= last[_TIME]:
                return
            column[_X:_DOUBT] = last[_X:_DOUBT] + self._step(pose, column, last)
        self._spoilt = False
        if self._count == self._table.shape[1]:
            dropped = self._count // 2 * (self._count >= _CAPACITY)
            self._table = np.tile(self._table[:, dropped:], 2)
            self._count, self._poses = self._count - dropped, self._poses[dropped:]
        self._table[:, self._count] = column
        self._count += 1
        self._poses.append(pose)

    def locate(self, ranges: Snapshot) -> None:
        """Wherever odometry knows better than the speeds."""
        rule, ages, now = self.settings.odometry, ranges.ages, self._seconds(ranges.time)
        speed, rate, table = self.settings.max_speed, self.settings.turn_rate, self._table
        ranges.unseen_turn, ranges.turn_errors = 0.0, rate * (np.abs(ages) + ranges.doubts)
        sure = self._sure(times := np.append(now - ages, now))
        then, reference = sure[:, :-1], sure[:, -1:]
        if abs(late := now - float(reference[_TIME, 0])) > rule.max_gap:
            return
        size, blurred = np.abs(reference - then), float(reference[_DOUBT, 0])
        unseen = size[_LOST] + ranges.doubts + np.abs(now - ages - then[_TIME]) + then[_DOUBT]

        # The stated bounds hold for one stretch: unbroken, and no longer than max_age.
        seconds = size[_TIME] + then[_DOUBT] + blurred
        stretches = np.ceil(np.maximum(size[_TIME] / max(rule.max_age, 1e-3), 1.0)) + size[_BREAKS]
        turn_errors = stretches * (rule.yaw_error or 0.0) + rule.yaw_drift * seconds
        turn_errors += _share(rule.turn_share, size[_TURNING], turn_errors, rate * seconds)
        turn_errors += rate * unseen
        errors = stretches * (rule.position_error or 0.0) + rule.position_drift * seconds
        errors += _share(rule.path_share, size[_PATH], errors, speed * seconds)
        errors += speed * (unseen + abs(late) + blurred)
        # Another stretch is known only in a frame that has turned since.
        horizon = table[_TIME, : self._count].searchsorted(reference[_TIME, 0] - rule.max_age)
        is_apart = (size[_BREAKS] > 0) | (then[_TIME] > reference[_TIME])
        beyond = (table[_PATH, horizon] - then[_PATH]) * (size[_TIME] > rule.max_age)
        earlier = np.where(is_apart, size[_PATH], np.minimum(np.abs(beyond), size[_PATH]))
        errors += earlier * np.minimum(turn_errors, 2.0)
        # A slip must leave with the window, even for the last range of a silent anchor.
        expired = ages > ages.min(initial=np.inf) + rule.max_age + 1e-6
        errors[expired] = turn_errors[expired] = np.inf

        if ranges.is_for_guess:
            likely = self._likely(times)
            then, reference = likely[:, :-1], likely[:, -1:]
        change, by_rate = reference - then, rate * (np.abs(ages - late) + ranges.doubts + blurred)
        cosine, sine = math.cos(reference[_YAW, 0]), math.sin(reference[_YAW, 0])
        shifts = change[_X:_YAW].T @ [[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]
        ranges.arms -= shifts * ((errors < ranges.travel) | ranges.is_for_guess & ~expired)[:, None]
        ranges.travel, ranges.is_carried = np.minimum(errors, ranges.travel), True
        ranges.turns = change[_YAW] * ((turn_errors < by_rate) | ranges.is_for_guess & ~expired)
        ranges.turn_errors = np.minimum(turn_errors, by_rate)
        ranges.unseen_turn = rate * (abs(late) + blurred)

    def pose_at(self, time: int) -> Odometry | None:
        """The likeliest, as the odometry itself would have it. None if that is not known."""
        now, times = self._seconds(time), self._table[_TIME, : self._count]
        if is_late := self and now - times[-1] > self.settings.odometry.max_gap:
            self._warn('it has stopped, or arrives late')
        if not self or is_late or now < times[0]:
            return None
        at = min(int(times.searchsorted(now)), self._count - 1)
        if now < times[at] and self._table[_BREAKS, at] > self._table[_BREAKS, at - 1]:
            return None
        pose, change = self._poses[at], self._likely(np.array([now]))[:, 0] - self._table[:, at]
        shift = complex(*change[_X:_Z]) * cmath.exp(1j * (pose.yaw - self._table[_YAW, at]))
        x, y, z = np.add(pose.position, [shift.real, shift.imag, change[_Z]]).tolist()
        return pose._replace(position=(x, y, z), yaw=pose.yaw + float(change[_YAW]), stamp=time)

    def _seconds(self, time: int) -> float:
        return (time - self._epoch) / SECOND

    def _step(self, pose: Odometry, column: Array, last: Array) -> list[float]:
        """What a new pose adds to the sums."""
        settings, rule, before = self.settings, self.settings.odometry, self._poses[-1]
        seconds = column[_TIME] - last[_TIME]
        dx, dy, dz = (b - a for a, b in zip(before.position, pose.position, strict=True))
        dz *= settings.dimension == 3
        path, turn = math.hypot(dx, dy, dz), math.remainder(pose.yaw - before.yaw, math.tau)
        longest = seconds + column[_DOUBT] + last[_DOUBT]
        if seconds > rule.max_gap:
            self._warn('it has stopped, or arrives late')
        elif is_jump(before, pose, longest, settings):
            self._warn('it has jumped, or been reset')
        elif not self._spoilt:
            self._warned = False
            cosine, sine = (f(last[_YAW] - before.yaw) for f in (math.cos, math.sin))
            shift = cosine * dx - sine * dy, sine * dx + cosine * dy, dz
            hidden = longest * (seconds > max(_STRAIGHT, rule.period))
            path, turning = max(path, settings.max_speed * hidden), settings.turn_rate * hidden
            return [*shift, turn, path, max(abs(turn), turning), 0, 0]
        return [0, 0, 0, 0, 0, 0, longest, 1]

    def _sure(self, times: Array) -> Array:
        """The table's rows at these times, or else at the nearest messages, (10, N).

        Within a lost step that is the later; but the earlier for the last time, the present.
        """
        stamps = self._table[_TIME, : self._count]
        after = np.minimum(stamps.searchsorted(times), self._count - 1)
        first, second = self._table[:, np.maximum(after - 1, 0)], self._table[:, after]
        steps = second - first
        shares = np.minimum((times - first[_TIME]) / np.maximum(steps[_TIME], 1e-12), 1.0)
        shares = np.maximum(shares, 0.0)
        shares = np.where(steps[_TIME] <= self.settings.odometry.period, shares, shares.round())
        shares[steps[_BREAKS] > 0] = 1
        if steps[_BREAKS, -1] > 0 and times[-1] < second[_TIME, -1]:
            shares[-1] = 0
        return np.asarray(first + shares * steps)

    def _likely(self, times: Array) -> Array:
        """The table's rows on straight lines between the messages and on past the last, (10, N)."""
        table = self._table[:, : self._count]
        stamps = table[_TIME]
        last = np.minimum(stamps.searchsorted(times), self._count - 1)
        steady = min(stamps.searchsorted(stamps[-1] - _VELOCITY_SECONDS), self._count - 2)
        first = np.maximum(np.where(times > stamps[-1], steady, last - 1), 0)
        steps = table[:, last] - table[:, first]
        shares = (times - stamps[last]) / np.maximum(steps[_TIME], 1e-9)
        return np.asarray(table[:, last] + shares * steps)

    def _warn(self, cause: str) -> None:
        if not self._warned:
            self._notices.report(
                Trouble('odometry lost', f'{cause}; max_speed bounds that stretch')
            )
        self._warned = True


def _share(share: float, reported: Array, other_errors: Array, most: Array) -> Array:
    """A share of the true path or turning. That is at `most`, and near what is `reported`."""
    true = np.minimum((reported + other_errors) / (1 - share), most) if share < 1 else most
    return np.asarray(share * np.maximum(true, reported))
