"""Ask the real tracker for single updates, by feeding it just the ranges that each depends on."""

from collections.abc import Iterator, Mapping

import numpy as np

from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.core.region import Region
from lfr_localizer.decoding.readings import SECOND, Pose, Reading
from lfr_localizer.notices import Notices
from lfr_localizer.settings.parameters import parse
from lfr_localizer.tracking.tracker import Tracker

_START = 10_000 * SECOND
_HISTORY = 48


class Probe:
    """The samples' times already allow for the delay."""

    def __init__(self, samples: Samples, values: Mapping[str, object]) -> None:
        self._samples, self._members = samples, samples.members
        self._settings = parse({**values, 'input.delay': 0})

    def sizes(self, count: int) -> Array:
        """Those of so many evenly spaced updates. One with no region counts as infinite."""
        seconds = self._samples.seconds
        rows = ((np.arange(count) + 0.5) * len(seconds) / count).astype(np.intp)
        regions = map(self.region, np.searchsorted(seconds, seconds[rows], side='right') - 1)
        return np.array([region.size or np.inf for region in regions])

    def holds(self, row: int) -> bool:
        region, point = self.region(row), self._samples.targets[row, : self._settings.dimension]
        return any(part.contains(point) for part in region.parts)

    def region(self, row: int) -> Region:
        """That of the update which this sample ends."""
        tracker = Tracker(self._settings, Notices(lambda _: None))
        for now, item in self._events(row):
            tracker.add(item, now)
        estimate = tracker.update(now)
        assert estimate
        return estimate.region

    def _events(self, last: int) -> Iterator[tuple[int, Reading | Pose]]:
        samples = self._samples
        for row in np.sort(np.concatenate([self._recent(rows, last) for rows in self._members])):
            name, stamp = (
                samples.names[samples.anchor[row]],
                _START + round(samples.seconds[row] * SECOND),
            )
            doubt = round(samples.doubts[row] * SECOND)
            x, y, z = samples.places[row].tolist()
            yield stamp + doubt, Pose(name, (x, y, z), stamp)
            yield stamp + doubt, Reading(name, float(samples.ranges[row]), None if doubt else stamp)

    def _recent(self, rows: Indices, last: int) -> Indices:
        """Enough of an anchor's rows to smooth; and if it moves, some from all along its way."""
        moves = self._settings.anchor_speed(self._samples.names[self._samples.anchor[rows[0]]])
        rows = rows[: np.searchsorted(rows, last, side='right')]
        recent = rows[-self._settings.smoothing.size :]
        return np.union1d(rows[:: 1 + len(rows) // _HISTORY], recent) if moves else recent
