"""Ranges between anchors, and what is known of those anchors, as a survey takes them."""

import array
import math
from typing import NamedTuple

import numpy as np

from lfr_localizer.errors import InputError
from lfr_localizer.recordings.codes import FailureCodes
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.ids import MAX_ID_LENGTH, MAX_KNOWN
from lfr_localizer.tables.report import FileReport

MAX_READINGS = 2_000_000


class KnownAnchor(NamedTuple):
    height: float
    place: tuple[float, float] | None
    error: float = 0.0
    """That of the place."""


class Links:
    """The readings of each pair, in whichever order it is named."""

    def __init__(self, report: FileReport, no_range: tuple[float, ...] = ()) -> None:
        self.report = report
        self.codes = FailureCodes(no_range, are_negatives_skipped=True)
        """For the reader to skip, since they are in the file's own unit."""
        self.names: dict[str, None] = {}
        """In order of appearance."""
        self._readings: dict[tuple[str, str], array.array[float]] = {}
        self._count = self._failed = 0

    def add(self, one: str, other: str, metres: float) -> None:
        """Add a reading, unless it cannot be a distance or is from an anchor to itself."""
        if one == other or math.isnan(metres):
            return
        self._count += 1
        self.check_size(self._count)
        if not 0 < metres <= MAX_METRES:
            self._failed += 1
        else:
            pair = (one, other) if one < other else (other, one)
            if pair not in self._readings:
                self._add_names(one, other)
                self._readings[pair] = array.array('d')
            self._readings[pair].append(metres)

    def _add_names(self, one: str, other: str) -> None:
        self.names.update({one: None, other: None})
        if len(self.names) > MAX_KNOWN:
            raise InputError(f'{self.report.source}: a survey takes at most {MAX_KNOWN} anchors')
        if max(len(one), len(other)) > MAX_ID_LENGTH:
            raise InputError(f'{self.report.source}: an id has at most {MAX_ID_LENGTH} characters')

    def check_size(self, readings: float) -> None:
        if readings > MAX_READINGS:
            limit = f'a survey takes at most {MAX_READINGS} readings'
            raise InputError(f'{self.report.source}: {limit}; use a part')

    def finish(self) -> 'Links':
        """Complete the report, and refuse a file that gave no link."""
        if not self._readings:
            raise InputError(f'{self.report.source} holds no range between two anchors')
        self.codes.add_to(self.report)
        count = self._count + self.codes.skipped
        self.report.used.append(f'{count} readings of {len(self._readings)} pairs')
        if self._failed:
            self.report.unused.append(f'{self._failed} that are no distance')
        return self

    def medians(self) -> dict[tuple[str, str], float]:
        """Return each pair's median. Of two it is the lower, as wrong readings are usually long."""
        return {
            pair: float(np.sort(values)[(len(values) - 1) // 2])
            for pair, values in self._readings.items()
        }
