"""Ranges, and the positions of anchors beside them, from a CSV file."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

from lfr_localizer.decoding.readings import SECOND, Pose, Position, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.recordings.codes import FailureCodes
from lfr_localizer.recordings.csv import plausibility
from lfr_localizer.recordings.csv.measurements import (
    MeasuredCell,
    measurements,
    skip_failed,
    skip_invalid,
)
from lfr_localizer.recordings.csv.places import check_height, note_assumed_depth
from lfr_localizer.recordings.csv.range_columns import find_range_columns
from lfr_localizer.recordings.csv.tags import tag_reader
from lfr_localizer.recordings.log import Event
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.finding import NoHeader, timed_or_not
from lfr_localizer.tables.fixes.position import in_metres
from lfr_localizer.tables.fixes.quality import accuracy_reader
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.clock import TimeReader
from lfr_localizer.tables.times.order import Order
from lfr_localizer.tables.times.scale import Trace
from lfr_localizer.text import short_list

_MANY_REPEATS = 0.25
_COARSE = SECOND // 2


class RangeTable:
    """The events of one log file. A position beside a range is its anchor's, unless `located`."""

    def __init__(
        self, path: Path, layout: FileLayout, located: plausibility.Located, settings: Settings
    ) -> None:
        is_still = settings.max_speed == 0 and not settings.tags and all(located.values())
        self._table = table = _open(path, layout, needs_times=not is_still)
        self._located, self._settings = located, settings
        has_fixes = any(candidates('latitude', table.headings))
        skip_invalid(table, settings.input, by_heading=has_fixes)
        self._tag_of = tag_reader(table, settings)
        self._columns = find_range_columns(table, located)
        self._accuracy_of = accuracy_reader(table)
        ids = [column.ids_at for column in self._columns if column.ids_at is not None]
        skip_failed(table, self._columns, ids if len(ids) == 1 else [])
        self._sample = list(self._measurements(table.sample, FailureCodes(layout.no_range)))
        self._clock = TimeReader(table, self._traces(), is_needed=not is_still)
        self._tick = self._coarse_tick()

        position_of = self._columns[0].position_of
        self._has_poses = plausibility.check_positions(table, self._sample, located)
        is_placed = bool(located or position_of)
        plausibility.check_unused(table, self._sample, self._series, is_placed=is_placed)
        plausibility.check_mixture(table, self._sample, self._series)
        if table.frame and position_of:
            check_height(table)
            note_assumed_depth(table, position_of)
        self.report = report = table.finish()
        if 'travel_time' in report.roles and not settings.range_scale_error:
            report.warn(
                'the speed of sound is taken as exact; if it may be off by 1 %, give '
                '-p range_scale_error:=0.01'
            )
        name = table.path.stem
        is_searcher = position_of and 'anchor' not in report.roles
        if is_searcher and name not in located:
            report.named_after_file = name
            report.searcher = '' if self._is_speed_bounded(name) else name
        self._first_places: dict[str, Position] = {}
        self._moved: set[str] = set()

    def estimated_count(self) -> float:
        """Return about how many ranges the file holds, without parsing it."""
        return self._table.estimated_rows() * len(self._sample) / max(len(self._table.sample), 1)

    def __iter__(self) -> Iterator[Event]:
        table, clock = self._table, self._clock
        order, codes = Order(), FailureCodes(table.layout.no_range)
        total = numbers = placed = unplaced = 0
        for row, column, name, metres in self._measurements(table, codes):
            time = clock(row) + self._tick
            stamp = time if clock.is_stamp(row) and not self._tick else None
            order.add(self._series(row, name), time, row.line)
            total += 1
            numbers += math.isfinite(metres)
            if self._has_poses and column.position_of and name not in self._located:
                position = column.position_of(row)
                if math.isfinite(position[0] + position[1]):
                    placed += 1
                    self._note_place(name, position)
                elif self._may_be_anywhere(name):
                    unplaced += math.isfinite(metres)
                    continue
                yield time, Pose(name, position, stamp, table.frame, self._accuracy_of(row))
            yield time, Reading(name, metres, stamp, tag=self._tag_of(row) or '')
        order.add_to(self.report)
        codes.add_to(self.report)
        if not numbers:
            self._explain_emptiness(has_rows=total > 0)
        if unplaced:
            self._report_unplaced(unplaced, is_any_placed=placed > 0)

    def _measurements(self, rows: Iterable[Row], codes: FailureCodes) -> Iterator[MeasuredCell]:
        """Yield those of the tags that are followed. In a row of several, a blank is no failure."""
        followed = (row for row in rows if self._tag_of(row) is not None)
        has_several = 'ranges' in self._table.report.roles or len(self._columns) > 1
        return measurements(followed, self._columns, codes, skip_blanks=has_several)

    def _note_place(self, anchor: str, position: Position) -> None:
        has_room = len(self._first_places) <= MAX_KNOWN
        if has_room and self._first_places.setdefault(anchor, position) != position:
            self._moved.add(anchor)

    def _is_speed_bounded(self, anchor: str) -> bool:
        return bool(self._settings.anchor_speed(anchor)) and not self.report.times.are_made_up

    def _may_be_anywhere(self, anchor: str) -> bool:
        """Return whether nothing bounds where an anchor was, in a row that has no position."""
        is_searcher_with_fixes = bool(self.report.searcher and self._table.frame)
        moves_freely = anchor in self._moved and not self._is_speed_bounded(anchor)
        return is_searcher_with_fixes or moves_freely

    def _explain_emptiness(self, *, has_rows: bool) -> None:
        report = self.report
        if has_rows:
            label = self._table.label(self._columns[0].at)
            report.why_empty = f'{report.source}: column {label!r} is empty throughout'
        elif report.skipped:
            report.why_empty = f'{report.source} has only {short_list(report.skipped)}'

    def _report_unplaced(self, count: int, *, is_any_placed: bool) -> None:
        report, problem = self.report, f'{count} ranges have no position in their rows'
        remedy = '' if report.times.are_made_up else '; to use them, give anchor_max_speed'
        if not is_any_placed:
            raise InputError(f'{report.source}: {problem}{report.why_no_fix or remedy}')
        report.warn(problem + remedy)

    def _series(self, row: Row, anchor: str) -> str:
        """Return a key that is the same for all of one tag's ranges to one anchor."""
        return f'{anchor}\n{self._tag_of(row)}'

    def _traces(self) -> Iterable[Trace]:
        traces: dict[tuple[str, str], list[tuple[Row, tuple[float, ...]]]] = {}
        for row, column, name, distance in self._sample:
            traces.setdefault((self._series(row, name), 'range'), []).append((row, (distance,)))
            if column.position_of and name not in self._located:
                place = in_metres(column.position_of(row), self._table.frame)
                traces.setdefault((name, 'place'), []).append((row, place))
        return traces.values()

    def _coarse_tick(self) -> int:
        """Return the step of times that are too coarse to be stamps, or 0.

        Such a range counts as received at the end of its step, and as measured at any time since
        half a step before the start, which covers both rounding and truncation.
        """
        pace, table = self._clock.pace, self._table
        if pace.repeats < _MANY_REPEATS:
            return 0
        problem = 'several ranges of one anchor share each time, so the times are too coarse'
        if pace.is_evident and not pace.period:
            raise table.error(f'{problem}; name a finer column with --columns time=NAME')
        tick = round(pace.period * SECOND)
        if pace.is_evident and tick >= _COARSE:
            table.report.latency = 1.5 * pace.period
            table.report.warn(
                f'{problem} for a moving target; allowing for that with '
                f'input.max_latency {table.report.latency:g}, which widens the regions'
            )
            return tick
        table.report.warn(
            f'{problem}, or the log is of several tags; regions hold only if the '
            'target stays put between times',
            can_explain_contradictions=True,
        )
        return 0


def _open(path: Path, layout: FileLayout, *, needs_times: bool) -> Table:
    if not needs_times:
        return Table(path, ('time',), layout, timed_or_not)
    try:
        return Table(path, ('time',), layout)
    except NoHeader as refusal:
        raise InputError(
            f'{refusal}. Times are needless only with max_speed 0 and no separate track'
        ) from None
