"""The last ranges as they were measured, before any smoothing. The best guess is fitted to them."""

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.entry import Entry
from lfr_localizer.tracking.intake.timing import Span
from lfr_localizer.tracking.motion.protocol import AGE, COLUMNS, row_of

_MOST = 128


class Recent:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._rows = settings, np.empty((_MOST, COLUMNS))
        self._count = self._epoch = 0

    def add(self, raw: Entry) -> None:
        self._epoch = self._epoch if self._count else raw.when.time
        likeliest = raw.measured - min(max(raw.low, 0.0), raw.high)
        self._rows[self._count % _MOST] = self._row(raw._replace(measured=likeliest))
        self._count += 1

    def table(self, held: list[Entry], time: int) -> Array:
        """That of a `Snapshot` of these, and of the `held` ranges that are older than them all."""
        rows = self._rows[: self._count]
        oldest = rows[:, AGE].max(initial=-np.inf)
        older = [self._row(e) for e in held if (self._epoch - e.when.time) / SECOND > oldest]
        table = np.concatenate([rows, older]) if older else rows.copy()
        table[:, AGE] += (time - self._epoch) / SECOND
        return table

    def _row(self, entry: Entry) -> tuple[float, ...]:
        return row_of(entry._replace(when=Span(entry.when.time)), self._epoch, self._settings)
