"""A recording from any number of files, in order of time. It is sorted on disk, not in memory."""

import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from typing import Any

from lfr_localizer.decoding.readings import Item, Odometry, Pose, Reading
from lfr_localizer.settings.ids import MAX_KNOWN

Event = tuple[int, Item]
"""When something was received, and what."""
_KINDS = Pose, Odometry, Reading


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

    def move_track(self, old: str, new: str, later: int) -> None:
        """Give an anchor's poses to another, so many nanoseconds later."""

        def moved(item: bytes) -> bytes:
            pose = pickle.loads(item)
            return pickle.dumps(pose._replace(anchor=new, stamp=pose.stamp + later))

        self._store.create_function('moved', 1, moved)
        self._store.execute(
            'UPDATE events SET time = time + ?, key = ?, item = moved(item) '
            'WHERE kind = ? AND key = ?',
            [later, new, _KINDS.index(Pose), old],
        )

    def __iter__(self) -> Iterator[Event]:
        query = 'SELECT time, item FROM events ORDER BY time, kind, key, item'
        for time, item in self._store.execute(query):
            yield time, pickle.loads(item)

    def items(self, kind: type[Item]) -> Iterator[tuple[int, Any]]:
        query = 'SELECT time, item FROM events WHERE kind = ? ORDER BY time, kind, key, item'
        for time, item in self._select(query, kind):
            yield time, pickle.loads(item)

    def count(self, kind: type[Item] = Reading) -> int:
        return int(self._select('SELECT count(*) FROM events WHERE kind = ?', kind).fetchone()[0])

    def span(self, kind: type[Item] = Reading) -> tuple[int, int]:
        """Return the times of the first and the last, of which there must be one."""
        query = 'SELECT min(time), max(time) FROM events WHERE kind = ?'
        first, last = self._select(query, kind).fetchone()
        return first, last

    def anchors(self, kind: type[Item] = Reading) -> list[str]:
        query = f'SELECT DISTINCT key FROM events WHERE kind = ? ORDER BY key LIMIT {MAX_KNOWN}'
        return [name for (name,) in self._select(query, kind)]

    def _select(self, query: str, kind: type[Item]) -> sqlite3.Cursor:
        return self._store.execute(query, [_KINDS.index(kind)])


def _rank(item: Item) -> tuple[int, str | int]:
    key = (item.stamp or 0) if isinstance(item, Odometry) else item.anchor
    return _KINDS.index(type(item)), key
