"""The day that times of day leave out."""

from collections.abc import Callable

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table

HOUR = 3600 * SECOND
DAY = 24 * HOUR
_NEAR = 6 * HOUR

Read = Callable[[Row], int]


class Days:
    """Runs times of day on through midnight, and those of a 12-hour clock through one o'clock.

    Rows beyond the sample must be asked for in order.
    """

    def __init__(self, table: Table, read: Read) -> None:
        self._table, self._read = table, read
        self._last: int | None = None
        self._has_warned = False
        self._turns, self._start, self._sample = 0, 0, dict[int, int]()
        self._sample = {row.line: self(row) for row in table.sample}
        self._start = -min(min(self._sample.values(), default=0) // DAY, 0) * DAY

    def __call__(self, row: Row) -> int:
        if row.line in self._sample:
            return self._sample[row.line] + self._start
        reading = self._read(row)
        last, self._last = reading if self._last is None else self._last, reading
        step = reading - last
        hours = last // HOUR, reading // HOUR
        if hours == (12, 1) or (hours == (1, 12) and step > DAY // 2 - HOUR):
            turn = DAY // 2 if step < 0 else -DAY // 2
        elif step > DAY - _NEAR and reading < DAY:
            turn = -DAY
        else:
            turn = DAY if step < -DAY // 2 and last < DAY else 0
        if step < 0 and abs(step + turn) > _NEAR and not self._has_warned:
            self._has_warned = True
            self._table.report.warn(
                f'the time of day goes back by '
                f'{-step / HOUR:.3g} h, and is read as on the {"next" if turn else "same"} day; '
                'if it is not, add dates',
                line=row.line,
                can_explain_contradictions=True,
            )
        self._turns += turn
        return reading + self._turns + self._start


def days_between(own: tuple[int, int], other: tuple[int, int]) -> int:
    """Return the whole days, in nanoseconds, that bring one span of times nearest to another."""
    days = round((sum(other) - sum(own)) / 2 / DAY)
    gap = max(own[0] + days * DAY - other[1], other[0] - own[1] - days * DAY)
    return 0 if abs(days) == 1 and gap > _NEAR else days * DAY
