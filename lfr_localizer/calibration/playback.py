"""Play the samples to the real tracker, and stop it at chosen rows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Indices
from lfr_localizer.decoding.readings import SECOND, Pose, Reading
from lfr_localizer.notices import QUIET
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.job import Job
from lfr_localizer.tracking.tracker import Tracker

_START = 10_000 * SECOND
_MOST_ROWS, _STRETCH = 30_000, 3000
"""Of a longer run, evenly spaced stretches of so many rows are played."""


@dataclass(frozen=True)
class Stop:
    """The update that one sample ends, not yet solved."""

    row: int
    job: Job
    rows: Indices
    """The sample behind each of the job's measurements."""


def abridged(samples: Samples) -> Samples:
    """Return few enough of them to be played in a few seconds."""
    stride = -(-len(samples) // _MOST_ROWS)
    return samples.where(np.arange(len(samples)) // _STRETCH % stride == 0)


def stops(samples: Samples, settings: Settings, rows: Indices, task: str) -> Iterator[Stop]:
    """Yield one for each of the rising `rows`, and show the progress of the `task`."""
    player, played = _Player(samples, settings), 0
    for row in tqdm(rows.tolist(), desc=task, unit=' updates', disable=None, leave=False):
        for each in range(played, row + 1):
            now = player.play(each)
        played = row + 1
        job = player.tracker.prepare(now)
        if isinstance(job, Job):
            yield Stop(
                row, job, np.array([player.rows[each.identity] for each in job.measurements])
            )


class _Player:
    def __init__(self, samples: Samples, settings: Settings) -> None:
        self._samples, self._settings = samples, settings
        self.tracker = Tracker(settings, QUIET)
        self.rows: dict[object, int] = {}
        """Of the ranges played, by their identities."""
        self._odometry_seconds = np.array([seconds for seconds, _ in samples.odometry])
        self._odometry_played = 0

    def play(self, row: int) -> int:
        """Deliver a range, after its anchor's pose and the odometry. Return when it arrived."""
        samples, settings, channel = self._samples, self._settings, self._samples.anchor[row]
        name, seconds = samples.names[channel], samples.seconds[row] + settings.input.delay
        doubt = round(float(samples.time_uncertainties[row]) * SECOND)
        stamp = _stamp(seconds)
        now = stamp + doubt
        if samples.odometry:
            self._play_odometry(seconds)
        if not settings.anchor(name).position:
            x, y, z = samples.places[row].tolist()
            measured = _stamp(samples.seconds[row])
            self.tracker.add(Pose(name, (x, y, z), measured), now, waited=max(now - measured, 0))
        distance, tag = float(samples.ranges[row]), samples.tags[channel]
        if taken := self.tracker.add(
            Reading(name, distance, None if doubt else stamp, tag=tag), now
        ):
            self.rows[taken.identity] = row
        return now

    def _play_odometry(self, until: float) -> None:
        """What is too old to matter is skipped, as between the stretches of a long run."""
        since = until - 2 * self._settings.odometry.max_age
        first, last = self._odometry_seconds.searchsorted([since, until + 1e-6])
        for seconds, pose in self._samples.odometry[max(first, self._odometry_played) : last]:
            stamp, now = _stamp(seconds), _stamp(until)
            self.tracker.add(pose._replace(stamp=stamp), now, waited=now - stamp)
        self._odometry_played = last


def _stamp(seconds: float) -> int:
    return _START + round(seconds * SECOND)
