"""Where the target really was."""

import math
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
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
    yaw: float = math.nan


class TruthTrack:
    """A `Truth` that interpolates samples held on disk. It does not bridge dropouts.

    A sample is a time with x, y, z, and perhaps the yaw.
    """

    def __init__(
        self, samples: Iterable[tuple[int, Sequence[float]]], source: str, offset: int = 0
    ) -> None:
        self._store = sqlite3.connect('')
        self._store.execute('CREATE TABLE track (time INTEGER PRIMARY KEY, x, y, z, yaw)')
        rows = ((t + offset, *at, None)[:5] for t, at in samples if math.isfinite(at[0] + at[1]))
        self._store.executemany('INSERT OR REPLACE INTO track VALUES (?, ?, ?, ?, ?)', rows)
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
        if not (around := self._around(time)):
            return None
        share, before, after = around
        x, y, z = (a + share * (b - a) for a, b in zip(before[:3], after[:3], strict=True))
        return x, y, z

    def yaw(self, time: int) -> float | None:
        """Return the yaw within [-pi, pi], if known. It turns the short way between samples."""
        if not (around := self._around(time)):
            return None
        share, (*_, before), (*_, after) = around
        if not math.isfinite(turn := after - before):
            return None
        return math.remainder(before + share * math.remainder(turn, math.tau), math.tau)

    def with_yaw(self) -> Iterator[tuple[int, float, float, float]]:
        """Return the time, x, y and yaw of each sample that has one, by time."""
        query = 'SELECT time, x, y, yaw FROM track WHERE yaw IS NOT NULL ORDER BY time'
        return self._store.execute(query)

    def _around(self, time: int) -> tuple[float, list[float], list[float]] | None:
        """Return the samples before and after a time, preceded by its share of the way between."""
        before, after = (
            self._store.execute(f'SELECT * FROM track WHERE {side} LIMIT 1', [time]).fetchone()
            for side in ('time <= ? ORDER BY time DESC', 'time >= ? ORDER BY time')
        )
        if before is None or after is None or after[0] - before[0] > self._longest_gap:
            return None
        share = (time - before[0]) / max(after[0] - before[0], 1)
        first, second = ([math.nan if v is None else v for v in row[1:]] for row in (before, after))
        return share, first, second
