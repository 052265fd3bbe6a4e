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
        self.report, self._codes = report, FailureCodes(no_range)
        self.names: dict[str, None] = {}
        """In order of appearance."""
        self._readings: dict[tuple[str, str], array.array[float]] = {}
        self._count = self._failed = 0

    def add(self, one: str, other: str, value: float, metres_per_unit: float) -> None:
        """A reading that cannot be a distance is skipped, and so is an anchor's own."""
        if one == other or math.isnan(value):
            return
        self._count += 1
        self.check_size(self._count)
        if not 0 < value * metres_per_unit <= MAX_METRES:
            self._failed += 1
        elif not self._codes.skips(value):
            self.names.update({one: None, other: None})
            pair = min(one, other), max(one, other)
            self._readings.setdefault(pair, array.array('d')).append(value * metres_per_unit)
        if len(self.names) > MAX_KNOWN:
            raise InputError(f'{self.report.source}: a survey takes at most {MAX_KNOWN} anchors')
        if max(len(one), len(other)) > MAX_ID_LENGTH:
            raise InputError(f'{self.report.source}: an id has at most {MAX_ID_LENGTH} characters')

    def check_size(self, readings: float) -> None:
        if readings > MAX_READINGS:
            limit = f'a survey takes at most {MAX_READINGS} readings'
            raise InputError(f'{self.report.source}: {limit}; use a part')

    def finish(self) -> 'Links':
        if not self._readings:
            raise InputError(f'{self.report.source} holds no range between two anchors')
        self._codes.add_to(self.report)
        self.report.used.append(f'{self._count} readings of {len(self._readings)} pairs')
        self.report.unused += [f'{self._failed} that are no distance'] * bool(self._failed)
        return self

    def medians(self) -> dict[tuple[str, str], float]:
        """Of an even number, the lower: a wrong reading is more often long."""
        return {
            pair: float(np.sort(values)[(len(values) - 1) // 2])
            for pair, values in self._readings.items()
        }
