"""Run the node's tracker over a log: one update for each instant with a usable range."""

import itertools
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from lfr_localizer.decoding.readings import Position
from lfr_localizer.notices import Notices
from lfr_localizer.offline.score import Score
from lfr_localizer.recordings.log import Event
from lfr_localizer.recordings.truth import TrueYaw, Truth
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.estimate import TargetEstimate
from lfr_localizer.tracking.tracker import Tracker


@dataclass(frozen=True)
class Update:
    estimate: TargetEstimate
    truth: Position | None
    missed: bool


def replay(
    events: Iterable[Event],
    settings: Settings,
    notices: Notices,
    truth: Truth | None = None,
    write: Callable[[Update], object] | None = None,
    true_yaw: TrueYaw | None = None,
) -> Score:
    """Feed a log to the tracker, and return the score. The same input gives the same updates.

    Args:
        events: Each is a time of receipt in nanoseconds and an item, in order of time.
        settings: The tracker's.
        notices: Takes the troubles of the run.
        truth: Returns the ground truth's position at a time, or None where it has none.
        write: Called with each update.
        true_yaw: As `truth`, for the yaw.
    """
    tracker, score = Tracker(settings, notices), Score(settings.dimension)
    for now, together in itertools.groupby(events, key=lambda event: event[0]):
        items, start = [item for _, item in together], time.perf_counter()
        entries = [tracker.add(item, now) for item in items]
        if any(entries) and (estimate := tracker.update(now)):
            seconds = time.perf_counter() - start
            position = truth(estimate.time) if truth else None
            missed = score.add(estimate, position, seconds)
            if estimate.heading:
                score.heading.add(estimate.heading, true_yaw(estimate.time) if true_yaw else None)
            if write:
                write(Update(estimate, position, missed))
    return score
