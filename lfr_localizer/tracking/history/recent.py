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
        point = raw._replace(measured=likeliest, when=Span(raw.when.time))
        self._rows[self._count % _MOST] = row_of(point, self._epoch, self._settings)
        self._count += 1

    def table(self, held: Array, time: int) -> Array:
        """That of a `Snapshot` of these, and of the `held` rows that are older than them all."""
        rows = self._rows[: self._count].copy()
        rows[:, AGE] += (time - self._epoch) / SECOND
        return np.concatenate([rows, held[held[:, AGE] > rows[:, AGE].max(initial=-np.inf) + 1e-6]])
