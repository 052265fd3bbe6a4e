"""A recording from any number of files, in order of time. It is sorted on disk, not in memory."""

import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path

from lfr_localizer.decoding.readings import Pose, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.logs import bag_log, csv_log
from lfr_localizer.logs.bag import Bag, is_bag
from lfr_localizer.logs.table import Layout
from lfr_localizer.notices import Notices
from lfr_localizer.settings.model import Settings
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
        query = 'SELECT DISTINCT anchor FROM events WHERE NOT is_range LIMIT ?'
        return [name for (name,) in self._store.execute(query, [MAX_KNOWN])]


def add_anchors(log: Log, path: Path, layout: Layout) -> dict[str, object]:
    """Add the poses of moving anchors to the log, and return fixed anchors as parameters."""
    fixed: dict[str, object] = {}

    def moving() -> Iterator[Event]:
        for pose in csv_log.read_anchors(path, layout.time_unit):
            if pose.stamp is None:
                fixed[f'anchors.{pose.anchor}.position'] = list(pose.position)
            else:
                yield pose.stamp, pose

    log.extend(moving())
    return fixed


def add_ranges(
    log: Log, paths: list[Path], layout: Layout, settings: Settings, notices: Notices
) -> None:
    """Add bags, CSV files, and the CSV files in folders."""
    located = {name for name, anchor in settings.anchors.items() if anchor.position}
    located.update(log.posed_anchors())
    for path in paths:
        if is_bag(path):
            with Bag(path) as bag:
                log.extend(bag_log.read_ranges(bag, settings, notices, complete=len(paths) == 1))
        else:
            for file in _tables(path):
                log.extend(csv_log.read_ranges(file, layout, located))
    if not log.range_count:
        problem = f'no ranges in {", ".join(map(str, paths))}'
        if is_bag(paths[0]):
            with Bag(paths[0]) as bag:
                problem += f'; check the input parameters against {bag.contents}'
        raise InputError(problem)


def _tables(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in path.iterdir() if file.suffix.lower() in ('.csv', '.tsv')]
    if not files:
        raise InputError(f'{path} holds neither a bag nor any CSV file')
    return sorted(file for file in files if not file.name.startswith('.'))
