"""A robot's odometry, and where its tags are mounted, from CSV files."""

import math
from collections.abc import Iterator
from pathlib import Path

from lfr_localizer.decoding.readings import Odometry, Position
from lfr_localizer.recordings.csv.places import (
    fixed_places,
    id_column,
    required_position,
    time_reader,
)
from lfr_localizer.recordings.log import Event
from lfr_localizer.settings.robot import MAX_TAGS
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.yaw import yaw_reader

_LONGEST_ARM = 5.0
"""Metres from a robot's origin to a tag, beyond which an unstated unit is in doubt."""


class OdometryTable:
    """A row with a blank or NaN is passed on, since it tells that the odometry failed."""

    def __init__(self, path: Path, layout: FileLayout) -> None:
        table = Table(path, ('time', 'x', 'y'), layout)
        self._position_of = required_position(table, 0.0)
        yaw_of = yaw_reader(table)
        if yaw_of is None:
            raise table.error(f'no column of yaw; name it with {layout.option} yaw=NAME')
        self._yaw_of = yaw_of
        self._clock = time_reader(table, lambda _: '', self._position_of)
        self.report = table.finish()

    def __iter__(self) -> Iterator[Event]:
        for time, row in self._clock.timed(lambda _: ''):
            stamp = time if self._clock.is_stamp(row) else None
            yield time, Odometry(self._position_of(row), self._yaw_of(row), stamp)


def read_tags(path: Path, layout: FileLayout) -> tuple[dict[str, Position], FileReport]:
    """Return each tag's position in the robot's frame."""
    table = Table(path, ('x', 'y'), layout)
    name_of = table.id_reader('tag', id_column(table, 'tag'))
    tags = fixed_places(table, name_of, required_position(table, 0.0), 'tag', MAX_TAGS)
    arm = max(math.hypot(*position) for position in tags.values())
    if arm > _LONGEST_ARM and 'x' in table.report.assumed_units:
        table.report.warn(
            f"a tag is {arm:.4g} m from the robot's origin; if the positions are not in "
            'metres, put the unit in their headings, as in x_mm',
            can_explain_contradictions=True,
        )
    return tags, table.finish()
