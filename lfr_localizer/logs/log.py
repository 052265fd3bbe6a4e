"""A recording from any number of files, in order of time. It is sorted on disk, not in memory."""

import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from typing import Any

from lfr_localizer.decoding.readings import Item, Odometry, Pose, Reading
from lfr_localizer.tracking.anchors import MAX_KNOWN

Event = tuple[int, Item]
"""When something was received, and what."""
_POSE, _ODOMETRY, _RANGE = range(3)


class Log:
    """Events by time. Ties go to poses, odometry and ranges in turn, whatever the order of rows."""

    def __init__(self) -> None:
        self._store = sqlite3.connect('')  # a temporary file
        self._store.execute('CREATE TABLE events (time, kind, key, item)')
        self._store.execute('CREATE INDEX in_order ON events (time, kind, key, item)')

    def __del__(self) -> None:
        self._store.close()

    def extend(self, events: Iterable[Event]) -> None:
        rows = ((time, *_rank(item), pickle.dumps(item)) for time, item in events)
        self._store.executemany('INSERT INTO events VALUES (?, ?, ?, ?)', rows)

    def __iter__(self) -> Iterator[Event]:
        query = 'SELECT time, item FROM events ORDER BY time, kind, key, item'
        return ((time, pickle.loads(item)) for time, item in self._store.execute(query))

    @property
    def range_count(self) -> int:
        return self._count(_RANGE)

    @property
    def odometry_count(self) -> int:
        return self._count(_ODOMETRY)

    def odometry(self) -> Iterator[tuple[int, Odometry]]:
        return self._items(_ODOMETRY)

    def poses(self) -> Iterator[tuple[int, Pose]]:
        return self._items(_POSE)

    @property
    def span(self) -> tuple[int, int]:
        """The times of the first and the last range."""
        return self._span(_RANGE)

    @property
    def odometry_span(self) -> tuple[int, int]:
        return self._span(_ODOMETRY)

    @property
    def pose_span(self) -> tuple[int, int] | None:
        return self._span(_POSE) if self._count(_POSE) else None

    def posed_anchors(self) -> list[str]:
        return self._anchors(_POSE)

    def ranged_anchors(self) -> list[str]:
        return self._anchors(_RANGE)

    def _items(self, kind: int) -> Iterator[tuple[int, Any]]:
        query = 'SELECT time, item FROM events WHERE kind = ? ORDER BY time, kind, key, item'
        return ((time, pickle.loads(item)) for time, item in self._store.execute(query, [kind]))

    def _span(self, kind: int) -> tuple[int, int]:
        query = 'SELECT min(time), max(time) FROM events WHERE kind = ?'
        first, last = self._store.execute(query, [kind]).fetchone()
        return first, last

    def _count(self, kind: int) -> int:
        query = 'SELECT count(*) FROM events WHERE kind = ?'
        return int(self._store.execute(query, [kind]).fetchone()[0])

    def _anchors(self, kind: int) -> list[str]:
        query = 'SELECT DISTINCT key FROM events WHERE kind = ? ORDER BY key LIMIT ?'
        return [name for (name,) in self._store.execute(query, [kind, MAX_KNOWN])]


def _rank(item: Item) -> tuple[int, str | int]:
    if isinstance(item, Odometry):
        return _ODOMETRY, item.stamp or 0
    return _RANGE if isinstance(item, Reading) else _POSE, item.anchor
