"""A recording from any number of files, in order of time. It is sorted on disk, not in memory."""

import pickle
import sqlite3
from collections.abc import Iterable, Iterator

from lfr_localizer.decoding.readings import Pose, Reading
from lfr_localizer.tracking.anchors import MAX_KNOWN

Event = tuple[int, Reading | Pose]
"""When something was received, and what."""


class Log:
    """Events by time. Ties go to poses and then by anchor, so the order of rows never matters."""

    def __init__(self) -> None:
        self._store = sqlite3.connect('')  # a temporary file
        self._store.execute('CREATE TABLE events (time, is_range, anchor, item)')
        self._store.execute('CREATE INDEX in_order ON events (time, is_range, anchor, item)')

    def __del__(self) -> None:
        self._store.close()

    def extend(self, events: Iterable[Event]) -> None:
        rows = (
            (t, isinstance(item, Reading), item.anchor, pickle.dumps(item)) for t, item in events
        )
        self._store.executemany('INSERT INTO events VALUES (?, ?, ?, ?)', rows)

    def __iter__(self) -> Iterator[Event]:
        query = 'SELECT time, item FROM events ORDER BY time, is_range, anchor, item'
        return ((time, pickle.loads(item)) for time, item in self._store.execute(query))

    @property
    def range_count(self) -> int:
        return int(self._store.execute('SELECT total(is_range) FROM events').fetchone()[0])

    @property
    def span(self) -> tuple[int, int]:
        """The times of the first and the last range."""
        query = 'SELECT min(time), max(time) FROM events WHERE is_range'
        first, last = self._store.execute(query).fetchone()
        return first, last

    def posed_anchors(self) -> list[str]:
        return self._anchors(ranged=False)

    def ranged_anchors(self) -> list[str]:
        return self._anchors(ranged=True)

    def _anchors(self, *, ranged: bool) -> list[str]:
        query = 'SELECT DISTINCT anchor FROM events WHERE is_range = ? ORDER BY anchor LIMIT ?'
        return [name for (name,) in self._store.execute(query, [ranged, MAX_KNOWN])]
