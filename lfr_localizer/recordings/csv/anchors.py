"""Anchors from a CSV file."""

from collections.abc import Iterator
from pathlib import Path

from lfr_localizer.decoding.readings import Pose, Position
from lfr_localizer.recordings.csv.places import (
    check_height,
    clock_of,
    error_reader,
    fixed_places,
    id_column,
    place_reader,
)
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.layout import Layout
from lfr_localizer.tables.table import Row, Table

_NOT_OF_MOTION = ('date', 'utc', 'elapsed')
"""In a list of anchors, such a column is more likely that of the survey."""


class AnchorTable:
    """Fixed anchors, which have no stamp; or with a column of times, the poses of moving ones."""

    def __init__(self, path: Path, layout: Layout) -> None:
        self._table = table = Table(path, ('x', 'y'), layout)
        self._name_of = table.id_reader('anchor', id_column(table, 'anchor'))
        self._position_of = place_reader(table, 0.0)
        self._clock = clock_of(table, self._name_of, self._position_of) if self._moves() else None
        self._error_of = error_reader(table)
        self.errors: dict[str, float] = {}
        """The greatest `position_error` of each anchor that has one, once the file is read."""
        check_height(table)
        self.account = table.finish()

    def __iter__(self) -> Iterator[Pose]:
        table, name_of, position_of = self._table, self._name_of, self._noting_errors
        if self._clock:
            timed = self._clock.timed(name_of)
            return (Pose(name_of(row), position_of(row), time, table.frame) for time, row in timed)
        fixed = fixed_places(table, name_of, position_of, 'anchor', MAX_KNOWN)
        return (Pose(name, position, None, table.frame) for name, position in fixed.items())

    def _noting_errors(self, row: Row) -> Position:
        if (error := self._error_of(row)) is not None and len(self.errors) <= MAX_KNOWN:
            name = self._name_of(row)
            self.errors[name] = max(error, self.errors.get(name, 0.0))
        return self._position_of(row)

    def _moves(self) -> bool:
        table = self._table
        if 'time' in table.layout.columns:
            return bool(table.layout.columns['time'])
        times = [table.headings[at] for each in candidates('time', table.headings) for at in each]
        are_repeated = len(set(map(self._name_of, table.sample))) < len(table.sample)
        return any(are_repeated or heading.name not in _NOT_OF_MOTION for heading in times)
