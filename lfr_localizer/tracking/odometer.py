"""How the robot has moved since each range, and how wrong that can be.

Odometry is summed step by step. A step that cannot be trusted (a pause, a jump, a reset, NaN) is
*lost*: it counts as no motion, with an error of all that the speeds allow in that time.
"""

import math
from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.notices import Notices
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.timing import Span

_CAPACITY = 32_768
_TIME, _X, _Y, _Z, _YAW, _PATH, _TURNING, _LOST, _BREAKS, _DOUBT = range(10)
"""The rows of the table. From x to breaks they are sums; lost is in seconds."""
_DROPOUT = 2.5
"""Messages are missing from a step that takes this many times as long as usual."""
_JITTER = 0.02
"""Seconds by which uneven stamps may shorten a step, before it looks like a jump."""
_MOST_RATE = 1e9


@dataclass(frozen=True)
class Motion:
    """From each of N earlier times until now, in the robot's frame at a reference time."""

    shifts: Array
    """How far it has moved, (N, 3)."""
    turns: Array
    """How far it had turned by the reference time."""
    shift_errors: Array
    turn_errors: Array
    unseen_turn: float
    """How far it can have turned since the reference time."""


class Odometer:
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

    def check_alive(self, time: int) -> None:
        if self and self._seconds(time) - self._newest > self.settings.odometry.max_gap:
            self._warn('it has stopped, or arrives late')

    def motion(self, time: int, ages: Array, doubts: Array) -> Motion:
        """Since `ages` seconds before `time`, each known to within `doubts`."""
        settings, rule = self.settings, self.settings.odometry
        speed, rate = settings.max_speed, self._rate
        by_speed = speed * (np.abs(ages) + doubts)
        by_rate = rate * (np.abs(ages) + doubts)
        now = self._seconds(time)
        if not self:
            return Motion(np.zeros((len(ages), 3)), 0 * ages, by_speed, by_rate, 0.0)

        # Odometry that is only a little behind fixes the heading at its own last time.
        late = max(now - self._newest, 0.0)
        late *= late <= rule.max_gap
        sums = self._at(np.append(now - ages, [now - late - rule.max_age, now - late]))
        then, horizon, reference = sums[:, :-2], sums[:, -2], sums[:, -1:]
        change = reference - then
        size, cosine, sine = np.abs(change), math.cos(sums[_YAW, -1]), math.sin(sums[_YAW, -1])
        shifts = change[[_X, _Y, _Z]].T @ [[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]

        # The stated bounds hold for one stretch: unbroken, and no longer than max_age.
        stretches = np.ceil(np.maximum(size[_TIME] / max(rule.max_age, 1e-3), 1.0))
        stretches += np.ceil(size[_BREAKS])
        unseen = size[_LOST] + doubts + then[_DOUBT] + reference[_DOUBT]
        turn_errors = stretches * (rule.yaw_error or 0.0) + rule.yaw_drift * size[_TIME]
        turn_errors += rule.turn_share * size[_TURNING] + rate * unseen
        errors = stretches * (rule.position_error or 0.0) + rule.position_drift * size[_TIME]
        errors += rule.path_share * size[_PATH] + speed * (unseen + late)
        # An earlier stretch is known only in a frame that has turned since.
        earlier = np.where(size[_BREAKS], size[_PATH], np.maximum(horizon[_PATH] - then[_PATH], 0))
        blur = earlier * turn_errors + size[_PATH] * rate * reference[_DOUBT]
        errors += np.minimum(blur, 2 * size[_PATH])
        # A slip must leave with the window, even for the last range of a silent anchor.
        expired = ages > ages.min(initial=np.inf) + rule.max_age + 1e-6
        errors[expired] = turn_errors[expired] = np.inf

        by_rate = rate * (np.abs(ages - late) + doubts)
        return Motion(
            shifts * (errors < by_speed)[:, None],
            change[_YAW] * (turn_errors < by_rate),
            np.minimum(errors, by_speed),
            np.minimum(turn_errors, by_rate),
            rate * late,
        )

    def pose_at(self, time: int) -> Odometry | None:
        """As the odometry itself has it. None if that is not known."""
        now, times = self._seconds(time), self._table[_TIME, : self._count]
        after = int(times.searchsorted(now))
        if not self or now < times[0] or now - times[-1] > self.settings.odometry.max_gap:
            return None
        if after in (0, self._count):
            return self._poses[min(after, self._count - 1)]
        if self._table[_BREAKS, after] > self._table[_BREAKS, after - 1]:
            return self._poses[after] if now == times[after] else None
        first, second = self._poses[after - 1 : after + 1]
        share = float((now - times[after - 1]) / (times[after] - times[after - 1]))
        x, y, z = (
            a + share * (b - a) for a, b in zip(first.position, second.position, strict=True)
        )
        yaw = first.yaw + share * math.remainder(second.yaw - first.yaw, math.tau)
        return second._replace(position=(x, y, z), yaw=yaw, stamp=time)

    @property
    def _newest(self) -> float:
        return float(self._table[_TIME, self._count - 1])

    @property
    def _rate(self) -> float:
        return _MOST_RATE if self.settings.max_turn_rate is None else self.settings.max_turn_rate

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
        elif (
            self._is_impossible(path, abs(turn), longest + _JITTER)
            or (pose.frame, pose.body) != (before.frame, before.body)
            or ((path or turn) and not any(pose.position) and not pose.yaw)
        ):
            self._warn('it has jumped, or been reset')
        elif not self._spoilt:
            self._warned = False
            cosine, sine = (f(last[_YAW] - before.yaw) for f in (math.cos, math.sin))
            return [
                cosine * dx - sine * dy,
                sine * dx + cosine * dy,
                dz,
                turn,
                path,
                abs(turn),
                0,
                0,
            ]
        return [0, 0, 0, 0, 0, 0, longest, 1]

    def _is_impossible(self, path: float, turn: float, seconds: float) -> bool:
        """Whether a step is beyond the speeds, even with the greatest errors."""
        rule, speed = self.settings.odometry, self.settings.max_speed
        reach = (rule.position_error or 0.0) + (speed + rule.position_drift) * seconds
        swing = (rule.yaw_error or 0.0) + (self._rate + rule.yaw_drift) * seconds
        return (1 - rule.path_share) * path > reach or (1 - rule.turn_share) * turn > swing

    def _at(self, times: Array) -> Array:
        """The table's rows at these times, (10, N). Time beyond either end is lost."""
        table = self._table[:, : self._count]
        inside = np.clip(times, table[_TIME, 0], table[_TIME, -1])
        after = table[_TIME].searchsorted(inside)
        first, second = table[:, np.maximum(after - 1, 0)], table[:, after]
        steps = second - first
        share = (inside - first[_TIME]) / np.maximum(steps[_TIME], 1e-12)
        rows: Array = first + share * steps
        # The stated bounds cover a straight line between messages, but not across missing ones.
        usual = (table[_TIME, -1] - table[_TIME, 0]) / max(self._count - 1, 1)
        guessed = (steps[_TIME] > _DROPOUT * usual) & (steps[_BREAKS] == 0)
        rows[_DOUBT] += guessed * 2 * share * (1 - share) * steps[_TIME]
        rows[_LOST] += times - inside
        rows[_BREAKS] += np.sign(times - inside)
        return rows

    def _warn(self, cause: str) -> None:
        if not self._warned:
            self._notices.report('odometry lost', f'{cause}; max_speed bounds that stretch')
        self._warned = True
