"""Ask the real tracker for single updates, by feeding it just the ranges that each depends on."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from lfr_localizer.calibration.bounds.carrying import admitted
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.decoding.readings import SECOND, Pose, Reading
from lfr_localizer.notices import QUIET
from lfr_localizer.recordings.log import Event
from lfr_localizer.settings.parameters import parse
from lfr_localizer.tracking.estimation.estimate import TargetEstimate
from lfr_localizer.tracking.tracker import Tracker

_START = 10_000 * SECOND
_HISTORY = 48
_PERIOD = 0.08


class Probe:
    def __init__(self, samples: Samples, values: Mapping[str, object]) -> None:
        self._samples, self._members = samples, samples.members
        self._settings = settings = parse(values)
        if settings.odometry.period:  # it must still cover odometry that is thinned
            rule = replace(settings.odometry, period=max(settings.odometry.period, 1.5 * _PERIOD))
            self._settings = replace(settings, odometry=rule)
        self._carried = admitted(samples, self._settings.odometry) if samples.odometry else None
        self._odometry_seconds = np.array([seconds for seconds, _ in samples.odometry])

    def measure(self, count: int) -> tuple[Array, Array]:
        """The sizes of so many evenly spaced updates, and the spans of their headings.

        One with no region counts as infinite, and one with no heading as the whole circle.
        """
        seconds = self._samples.seconds
        rows = ((np.arange(count) + 0.5) * len(seconds) / count).astype(np.intp)
        found = list(map(self._estimate, np.searchsorted(seconds, seconds[rows], side='right') - 1))
        spans = [each.heading.span if each.heading else math.tau for each in found]
        return np.array([each.region.size or np.inf for each in found]), np.array(spans)

    def holds(self, row: int) -> bool:
        point = self._samples.targets[row, : self._settings.dimension]
        return any(part.contains(point) for part in self._estimate(row).region.parts)

    def _estimate(self, row: int) -> TargetEstimate:
        """That of the update which this sample ends."""
        tracker = Tracker(self._settings, QUIET)
        for now, item in sorted(self._events(row), key=lambda event: event[0]):
            tracker.add(item, now)
        estimate = tracker.update(now)
        assert estimate
        return estimate

    def _events(self, last: int) -> Iterator[Event]:
        samples, end = self._samples, self._samples.seconds[last]
        delay = self._settings.input.delay
        wanted = [self._recent(rows, last) for rows in self._members]
        if self._carried is not None:
            begin = end - self._settings.odometry.max_age
            wanted.append(
                self._carried[(samples.seconds[self._carried] >= begin) & (self._carried <= last)]
            )
            yield from self._odometry(begin, end + delay)
        for row in np.unique(np.concatenate(wanted)).tolist():
            name, tag = (each[samples.anchor[row]] for each in (samples.names, samples.tags))
            stamp = _stamp(samples.seconds[row] + delay)
            doubt = round(samples.time_uncertainties[row] * SECOND)
            if not self._settings.anchor(name).position:
                x, y, z = samples.places[row].tolist()
                measured = _stamp(samples.seconds[row])
                yield min(measured, stamp), Pose(name, (x, y, z), measured)
            distance = float(samples.ranges[row])
            yield stamp + doubt, Reading(name, distance, None if doubt else stamp, tag=tag)

    def _odometry(self, begin: float, end: float) -> Iterator[Event]:
        """Fast odometry is thinned."""
        first, last = self._odometry_seconds.searchsorted([begin - 0.5, end + 1e-6])
        stride = max(int((last - first) * _PERIOD / (end - begin + 0.5)), 1)
        for seconds, pose in self._samples.odometry[first:last][::-stride]:
            yield _stamp(seconds), pose._replace(stamp=_stamp(seconds))

    def _recent(self, rows: Indices, last: int) -> Indices:
        """Enough of an anchor's rows to smooth; and if it moves, some from all along its way."""
        moves = self._settings.anchor_speed(self._samples.names[self._samples.anchor[rows[0]]])
        rows = rows[: np.searchsorted(rows, last, side='right')]
        recent = rows[-self._settings.smoothing.size :]
        return np.union1d(rows[:: 1 + len(rows) // _HISTORY], recent) if moves else recent


def _stamp(seconds: float) -> int:
    return _START + round(seconds * SECOND)
