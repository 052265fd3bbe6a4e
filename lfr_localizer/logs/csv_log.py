"""Ranges, anchors and ground truth from CSV files."""

import math
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from lfr_localizer.decoding.readings import Pose, Position, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.logs.table import Layout, Row, Table, split_unit
from lfr_localizer.tracking.anchors import MAX_KNOWN

_PREFIX = re.compile(r'^(range|distance|dist|anchor|d|r)[_ .-]?', re.IGNORECASE)


def read_ranges(
    path: Path, layout: Layout, anchors: Collection[str]
) -> Iterator[tuple[int, Reading | Pose]]:
    """A row per range, a column per anchor, or a file per anchor that is named after it.

    x, y and z beside a range are the anchor's position, unless `anchors` has it already.
    """
    table = Table(path, ('time',), layout)
    time_at, anchor_at, range_at = map(table.column, ('time', 'anchor', 'range'))
    assert time_at is not None
    time_of = table.time_reader(time_at)
    if range_at is None:
        columns = _anchor_columns(table, time_at, anchors) if anchor_at is None else {}
        if not columns:
            raise table.error(
                f'no column of ranges, and none named after an anchor, among '
                f'{", ".join(table.header)}; name it with --columns range=NAME'
            )
        readers = {name: table.length_reader(at, layout.range_unit) for name, at in columns.items()}
        for row in table:
            time = time_of(row)
            for name, read in readers.items():
                if row[columns[name]]:
                    yield time, Reading(name, read(row), time)
        return

    name_of = (lambda _: path.stem) if anchor_at is None else table.id_reader(anchor_at)
    range_of = table.length_reader(range_at, layout.range_unit)
    position_of = _position_reader(table, 0.0)
    for row in table:
        time, name = time_of(row), name_of(row)
        if position_of and name not in anchors:
            yield time, Pose(name, position_of(row), time)
        yield time, Reading(name, range_of(row), time)


def read_anchors(path: Path, time_unit: str | None = None) -> Iterator[Pose]:
    """Fixed anchors, which have no stamp; or with a column of times, the poses of moving ones."""
    table = Table(path, ('anchor', 'x', 'y'), Layout(time_unit=time_unit))
    time_at, anchor_at = table.column('time'), table.column('anchor')
    position_of = _position_reader(table, 0.0)
    assert position_of and anchor_at is not None
    name_of = table.id_reader(anchor_at)
    time_of = None if time_at is None else table.time_reader(time_at)
    fixed: dict[str, Position] = {}
    for row in table:
        name, position = name_of(row), position_of(row)
        if time_of is None:
            if not all(map(math.isfinite, position)):
                raise table.error(f'anchor {name!r} lacks a coordinate')
            if fixed.setdefault(name, position) != position:
                raise table.error(f'anchor {name!r} was given another position above')
            if len(fixed) > MAX_KNOWN:
                raise table.error(f'more than {MAX_KNOWN} anchors')
        yield Pose(name, position, time_of(row) if time_of else None)
    if time_of is None and not fixed:
        raise InputError(f'{path} lists no anchors')


def read_truth(path: Path, time_unit: str | None = None) -> Iterator[tuple[int, Position]]:
    """Times and positions, whose z is NaN if the file has none."""
    table = Table(path, ('time', 'x', 'y'), Layout(time_unit=time_unit))
    time_at, position_of = table.column('time'), _position_reader(table, math.nan)
    assert position_of and time_at is not None
    time_of = table.time_reader(time_at)
    for row in table:
        yield time_of(row), position_of(row)


def _position_reader(table: Table, default_z: float) -> Callable[[Row], Position] | None:
    x_at, y_at, z_at = map(table.column, 'xyz')
    if x_at is None or y_at is None:
        return None
    x, y = table.length_reader(x_at), table.length_reader(y_at)
    z = (lambda _: default_z) if z_at is None else table.length_reader(z_at)
    return lambda row: (x(row), y(row), z(row))


def _anchor_columns(table: Table, time_at: int, anchors: Collection[str]) -> dict[str, int]:
    """The columns named after a known anchor; every other column if none is known."""
    by_folded = {name.casefold(): name for name in anchors}
    columns: dict[str, int] = {}
    for at, heading in enumerate(table.header):
        bare = split_unit(heading)[0]
        spellings = (heading, bare, _PREFIX.sub('', bare))
        matches = [each for each in spellings if each in anchors]
        matches += [
            by_folded[each.casefold()] for each in spellings if each.casefold() in by_folded
        ]
        if at != time_at and heading and (matches or not anchors):
            name = matches[0] if matches else bare
            if columns.setdefault(name, at) != at:
                raise table.error(f'more than one column is for anchor {name!r}')
    return columns
