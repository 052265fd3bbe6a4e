"""Ground truth from a CSV file."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path

from lfr_localizer.recordings.csv.places import (
    check_height,
    place_reader,
    time_reader,
)
from lfr_localizer.recordings.truth import Sighting
from lfr_localizer.tables.header import VALUE
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.yaw import yaw_reader


class TruthTable:
    """Sightings, whose z is NaN if the file has none."""

    def __init__(self, path: Path, layout: FileLayout, *, with_yaw: bool = False) -> None:
        self._table = table = Table(path, ('time', 'x', 'y'), layout)
        self._position_of = place_reader(table, math.nan)
        self._yaw_of = yaw_reader(table) if with_yaw else None
        self._frame_of = self._text_reader('frame', self._frame_column())
        self._body_of = self._text_reader('tag', self._body_column())
        self._clock = time_reader(table, self._body_of, self._position_of)
        check_height(table)
        self.report = table.finish()

    def __iter__(self) -> Iterator[Sighting]:
        for time, row in self._clock.timed(self._body_of):
            yaw = self._yaw_of(row) if self._yaw_of else math.nan
            frame = self._table.frame or self._frame_of(row)
            yield Sighting(time, self._position_of(row), self._body_of(row), frame, yaw)

    def _frame_column(self) -> int | None:
        """Return the column that names the frame. In motion capture, that heading counts rows."""
        at = self._table.column('frame')
        cells = [] if at is None else self._table.cells(at)
        return None if all(VALUE.fullmatch(cell) for cell in cells) else at

    def _body_column(self) -> int | None:
        table = self._table
        if 'tag' in table.layout.columns:
            return table.column('tag')
        usual = [at for each in candidates('tag', table.headings) for at in each]
        similar = [
            at
            for at in table.unused()
            if table.headings[at].suggests_id and len(set(table.cells(at))) <= len(table.sample) / 2
        ]
        return next(iter(usual + similar), None)

    def _text_reader(self, role: str, column: int | None) -> Callable[[Row], str]:
        if column is None:
            return lambda _: ''
        self._table.use(role, [column])
        return lambda row: row.cells[column]
