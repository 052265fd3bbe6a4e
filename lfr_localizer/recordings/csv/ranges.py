"""Ranges, and the positions of anchors beside them, from a CSV file."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from lfr_localizer.decoding.readings import SECOND, Pose, Position, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.recordings.codes import FailureCodes
from lfr_localizer.recordings.csv import plausibility
from lfr_localizer.recordings.csv.channels import find_channels
from lfr_localizer.recordings.csv.places import check_height, note_assumed_depth
from lfr_localizer.recordings.csv.tags import tag_reader
from lfr_localizer.recordings.csv.usable import skip_failed, skip_invalid
from lfr_localizer.recordings.log import Event
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.finding import NoHeader, timed_or_not
from lfr_localizer.tables.fixes.position import in_metres
from lfr_localizer.tables.fixes.quality import accuracy_reader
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
    """A position beside a range is its anchor's, unless that is `located` already."""

    def __init__(
        self, path: Path, layout: FileLayout, located: plausibility.Located, settings: Settings
    ) -> None:
        is_still = settings.max_speed == 0 and not settings.tags and all(located.values())
        self._table = table = _open(path, layout, needs_times=not is_still)
        self._located, self._codes, self._settings = (
            located,
            FailureCodes(layout.no_range),
            settings,
        )
        skip_invalid(table, settings.input)
        self._tag_of = tag_reader(table, settings)
        self._channels = find_channels(table, located)
        self._accuracy_of = accuracy_reader(table)
        skip_failed(table, self._channels)
        self._sample = list(self._entries(table.sample, FailureCodes(layout.no_range)))
        self._clock = TimeReader(table, self._traces(), is_needed=not is_still)
        self._tick = self._coarse_tick()
        self._has_poses = plausibility.check_positions(table, self._sample, located)
        is_placed = bool(located or self._channels[0].position_of)
        plausibility.check_unused(table, self._sample, self._series, is_placed=is_placed)
        plausibility.check_mixture(table, self._sample, self._series)
        if table.frame and (position_of := self._channels[0].position_of):
            check_height(table)
            note_assumed_depth(table, position_of)
        self.report = report = table.finish()
        if 'travel_time' in report.roles and not settings.range_scale_error:
            report.warn(
                'the speed of sound is taken as exact; if it may be off by 1 %, give '
                '-p range_scale_error:=0.01'
            )
        name = table.path.stem
        is_searcher = self._channels[0].position_of and 'anchor' not in report.roles
        if is_searcher and name not in located:
            report.named_after_file = name
            is_bounded = settings.anchor_speed(name) and not report.times.are_made_up
            report.searcher = '' if is_bounded else name

    def estimated_count(self) -> float:
        return self._table.estimated_rows() * len(self._sample) / max(len(self._table.sample), 1)

    def __iter__(self) -> Iterator[Event]:
        order, clock, frame, report = Order(), self._clock, self._table.frame, self.report
        counts: Counter[bool] = Counter()
        first, moved = dict[str, Position](), set[str]()
        numbers = total = 0
        for row, channel, name, distance in self._entries(self._table, self._codes):
            time = clock(row) + self._tick
            stamp = time if clock.is_stamp(row) and not self._tick else None
            order.add(self._series(row, name), time, row.line)
            numbers, total = numbers + math.isfinite(distance), total + 1
            if self._has_poses and channel.position_of and name not in self._located:
                position = channel.position_of(row)
                is_placed = math.isfinite(position[0] + position[1])
                if (
                    is_placed
                    and len(first) <= MAX_KNOWN
                    and first.setdefault(name, position) != position
                ):
                    moved.add(name)
                is_unbounded = report.times.are_made_up or not self._settings.anchor_speed(name)
                is_adrift = (report.searcher and frame) or (name in moved and is_unbounded)
                if is_adrift and not is_placed:  # nothing bounds where it was
                    counts[False] += math.isfinite(distance)
                    continue
                counts[True] += is_placed
                yield time, Pose(name, position, stamp, frame, self._accuracy_of(row))
            yield time, Reading(name, distance, stamp, tag=self._tag_of(row) or '')
        order.add_to(report)
        self._codes.add_to(report)
        if not numbers and (total or report.skipped):
            label = self._table.label(self._channels[0].column)
            report.why_empty = (
                f'{report.source}: column {label!r} is empty throughout'
                if total
                else f'{report.source} has only {short_list(report.skipped)}'
            )
        if counts[False]:
            remedy = '' if report.times.are_made_up else '; to use them, give anchor_max_speed'
            problem = f'{counts[False]} ranges have no position in their rows'
            if not counts[True]:
                raise InputError(f'{report.source}: {problem}{report.why_no_fix or remedy}')
            report.warn(problem + remedy)

    def _entries(self, rows: Iterable[Row], codes: FailureCodes) -> Iterator[plausibility.Entry]:
        may_be_blank = 'ranges' in self._table.report.roles or len(self._channels) > 1
        for row in (row for row in rows if self._tag_of(row) is not None):
            for channel in self._channels:
                if row.cells[channel.column] or not may_be_blank:
                    name, value = channel.name_of(row), channel.value_of(row)
                    if not codes.skips(value):
                        yield (
                            row,
                            channel,
                            name,
                            value * channel.scale.factor - channel.scale.offset,
                        )

    def _series(self, row: Row, anchor: str) -> str:
        """Each tag's ranges to an anchor are a series of their own."""
        return f'{anchor}\n{self._tag_of(row)}'

    def _traces(self) -> Iterable[Trace]:
        traces: dict[tuple[str, str], list[tuple[Row, tuple[float, ...]]]] = {}
        for row, channel, name, distance in self._sample:
            traces.setdefault((self._series(row, name), 'range'), []).append((row, (distance,)))
            if channel.position_of and name not in self._located:
                place = in_metres(channel.position_of(row), self._table.frame)
                traces.setdefault((name, 'place'), []).append((row, place))
        return traces.values()

    def _coarse_tick(self) -> int:
        """The step of times that are too coarse to be stamps, or 0.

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
