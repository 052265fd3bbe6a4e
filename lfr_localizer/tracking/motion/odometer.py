"""How the robot has moved since each range, and how wrong that can be.

Odometry is summed step by step. A step that cannot be trusted (a pause, a jump, a reset, NaN) is
*lost*: it counts as no motion, with an error of all that the speeds allow in that time.
"""

import math

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.notices import Notices
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.intake.timing import Span
from lfr_localizer.tracking.motion.jumps import is_jump
from lfr_localizer.tracking.motion.protocol import Motion, Snapshot

_CAPACITY = 32_768
_TIME, _X, _Y, _Z, _YAW, _PATH, _TURNING, _LOST, _BREAKS, _DOUBT = range(10)
"""The rows of the table. From x to breaks they are sums; lost is in seconds."""
_DROPOUT = 2.5
"""Messages are missing from a step that takes this many times as long as usual."""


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
        rule, ages, doubts = self.settings.odometry, ranges.ages, ranges.doubts
        speed, rate = self.settings.max_speed, self.settings.turn_rate
        now = self._seconds(ranges.time)
        # Odometry that is only a little behind fixes the heading at its own last time.
        late = max(now - float(self._table[_TIME, self._count - 1]), 0.0)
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
        ranges.arms -= shifts * (errors < ranges.travel)[:, None]
        ranges.travel = np.minimum(errors, ranges.travel)
        ranges.turns, ranges.is_carried = change[_YAW] * (turn_errors < by_rate), True
        ranges.turn_errors, ranges.unseen_turn = np.minimum(turn_errors, by_rate), rate * late

    def pose_at(self, time: int) -> Odometry | None:
        """As the odometry itself has it. None if that is not known."""
        now, times = self._seconds(time), self._table[_TIME, : self._count]
        after = int(times.searchsorted(now))
        if is_late := self and now - times[-1] > self.settings.odometry.max_gap:
            self._warn('it has stopped, or arrives late')
        if not self or is_late or now < times[0]:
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
            return [*shift, turn, path, abs(turn), 0, 0]
        return [0, 0, 0, 0, 0, 0, longest, 1]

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
