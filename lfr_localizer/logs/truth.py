"""Where the target really was."""

import math
import sqlite3
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND, Position
from lfr_localizer.errors import InputError

Truth = Callable[[int], Position | None]
"""The position at a time, if it is known. z is NaN if only x and y are."""
TrueYaw = Callable[[int], float | None]
"""The yaw at a time, if it is known."""


class Sighting(NamedTuple):
    """One sample of a truth as it was recorded. Text is empty where the record has none."""

    time: int
    position: Position
    body: str = ''
    frame: str = ''


class Track:
    """A `Truth` that interpolates samples held on disk. It does not bridge dropouts."""

    def __init__(
        self, samples: Iterable[tuple[int, Position]], source: str, offset: int = 0
    ) -> None:
        self._store = sqlite3.connect('')
        self._store.execute('CREATE TABLE track (time INTEGER PRIMARY KEY, x, y, z)')
        rows = ((t + offset, *at) for t, at in samples if math.isfinite(at[0] + at[1]))
        self._store.executemany('INSERT OR REPLACE INTO track VALUES (?, ?, ?, ?)', rows)
        query = 'SELECT count(*), min(time), max(time) FROM track'
        count, first, last = self._store.execute(query).fetchone()
        if count < 2:
            raise InputError(
                f'{source} holds {count} positions; for a fixed point use --truth-point'
            )
        self.count: int = count
        self.span: tuple[int, int] = first, last
        self._longest_gap = max(SECOND, 10 * (last - first) // (count - 1))

    def __del__(self) -> None:
        self._store.close()

    def __call__(self, time: int) -> Position | None:
        before, after = (
            self._store.execute(f'SELECT * FROM track WHERE {side} LIMIT 1', [time]).fetchone()
            for side in ('time <= ? ORDER BY time DESC', 'time >= ? ORDER BY time')
        )
        if before is None or after is None or after[0] - before[0] > self._longest_gap:
            return None
        share = (time - before[0]) / max(after[0] - before[0], 1)
        pairs = zip(before[1:], after[1:], strict=True)
        x, y, z = (math.nan if None in (a, b) else a + share * (b - a) for a, b in pairs)
        return x, y, z
