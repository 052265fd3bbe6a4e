"""Anchors from a CSV or GPX file."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path

from lfr_localizer.decoding.readings import Pose, Position
from lfr_localizer.errors import InputError
from lfr_localizer.recordings.csv.places import (
    check_height,
    error_reader,
    find_ids,
    fixed_places,
    note_assumed_depth,
    place_reader,
    time_reader,
)
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.tables.fixes.position import in_metres
from lfr_localizer.tables.fixes.quality import accuracy_reader
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.pace import alternates
from lfr_localizer.tables.vocabulary import STAMPS

_MIXTURE_SAMPLE = 200
_LEAST_APART = 20.0
"""Metres between two receivers. Less could be the jitter of one."""


class AnchorTable:
    """Fixed anchors, which have no stamp; or with a column of times, the poses of moving ones.

    A track with no ids is of one anchor, which is named after the file.
    """

    def __init__(self, path: Path, layout: FileLayout) -> None:
        self._table = table = Table(path, ('x', 'y'), layout)
        self._name_of = self._name_reader()
        self._position_of = place_reader(table, 0.0)
        self._accuracy_of = accuracy_reader(table)
        self._clock = (
            time_reader(table, self._name_of, self._position_of) if self._moves() else None
        )
        self._error_of = error_reader(table)
        self.errors: dict[str, float] = {}
        """The greatest `position_error` of each anchor that has one, once the file is read."""
        check_height(table)
        if self._clock:
            note_assumed_depth(table, self._position_of)
        self._check_mixture()
        self.report = table.finish()

    def __iter__(self) -> Iterator[Pose]:
        table, name_of, position_of = self._table, self._name_of, self._noting_errors
        if not self._clock:
            fixed = fixed_places(table, name_of, position_of, 'anchor', MAX_KNOWN)
            own = {name_of(row): self._accuracy_of(row) for row in table.sample}
            yield from (
                Pose(name, position, None, table.frame, own.get(name, 0.0))
                for name, position in fixed.items()
            )
            return
        has_place = False
        for time, row in self._clock.timed(name_of):
            pose = Pose(name_of(row), position_of(row), time, table.frame, self._accuracy_of(row))
            has_place |= math.isfinite(pose.position[0])
            yield pose
        if not has_place:
            raise InputError(f'{table.path} holds no position{table.report.why_no_fix}')

    def _name_reader(self) -> Callable[[Row], str]:
        table = self._table
        column = find_ids(table, 'anchor')
        is_timed = table.layout.columns.get('time', any(candidates('time', table.headings)))
        is_guessed = column is not None and table.column('anchor') is None
        if column is not None and (is_guessed or 'anchor' not in table.layout.columns):
            cells = table.cells(column)  # a logger numbers its points, or leaves them unnamed
            is_serial = len(set(cells)) == len(cells) > (2 if is_guessed else MAX_KNOWN)
            is_frame = table.header.topic and table.headings[column].name == 'headerframeid'
            is_sparse = 2 * cells.count('') > len(cells)
            column = None if is_timed and (is_serial or is_frame or is_sparse) else column
        if column is None and is_timed:
            table.report.named_after_file = name = table.path.stem
            return lambda _: name
        if column is None:
            raise table.error(
                f'no column of ids; name it with {table.layout.advice("anchor=NAME")}, or if this '
                f'is a track, its times with {table.layout.advice("time=NAME")}'
            )
        return table.id_reader('anchor', column)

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
        return any(are_repeated or heading.name in STAMPS for heading in times)

    def _check_mixture(self) -> None:
        table = self._table
        if table.report.named_after_file:
            places = (self._position_of(row)[:2] for row in table.sample[:_MIXTURE_SAMPLE])
            known = [in_metres(at, table.frame) for at in places if math.isfinite(sum(at))]
            if alternates(known, _LEAST_APART if table.frame else 0.5):
                raise table.error(
                    'the track jumps back and forth as if it were of several anchors; name the '
                    f'column of their ids with {table.layout.advice("anchor=NAME")}'
                )
