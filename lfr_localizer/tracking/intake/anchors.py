"""The anchors that the tracker knows of: where they are, and how they are doing."""

import math
from dataclasses import dataclass, field

from lfr_localizer.decoding.readings import Pose
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.cadence import Cadence
from lfr_localizer.tracking.changes import relocates
from lfr_localizer.tracking.intake.timing import Stamps, TrackerClock
from lfr_localizer.tracking.intake.trajectory import Trajectory
from lfr_localizer.tracking.measurement import Place, TimeSpan

_SPEED_TOLERANCE = 1.05
_LEAST_SPEED = 1e-3
"""An anchor is warned of if it beats its `max_speed` by both that factor and this many m/s."""
_MOST_SHIFT = 2.0
"""An anchor's `fitted_position` is within so many times its error of the stated position."""


@dataclass
class AnchorState:
    range_stamps: Stamps
    pose_stamps: Stamps
    trajectory: Trajectory = field(default_factory=Trajectory)
    last_pose: Pose | None = None
    cadence: Cadence = field(default_factory=Cadence)
    """Of its usable ranges."""
    accepted: int = 0
    rejected: int = 0
    suspected: int = 0
    """How many regions have disagreed with it."""


class Anchors:
    """Those in the settings, and those learnt from poses: MAX_KNOWN in all, at most."""

    def __init__(self, settings: Settings, clock: TrackerClock, notices: Notices) -> None:
        self.known: dict[str, AnchorState] = {}
        self._settings = settings
        self._clock = clock
        self._notices = notices
        self.configure(settings, 0)

    def configure(self, new: Settings, now: int) -> None:
        """Keep the poses from before a change of settings no more trusted than they were."""
        old, self._settings = self._settings, new
        for name in new.anchors:
            self._find_or_add(name)
        for name, anchor in self.known.items():
            if relocates(name, old, new):
                anchor.trajectory, anchor.last_pose = Trajectory(), None
            lost_speed = max(old.anchor_speed(name) - new.anchor_speed(name), 0.0)
            anchor.trajectory.allow_for(lost_speed, until=now)

    def restart(self, now: int) -> None:
        """Follow a clock that has gone back."""
        for name, anchor in self.known.items():
            anchor.cadence.last_heard = anchor.last_pose = None
            anchor.trajectory.restart(now, keep_last=not self._settings.anchor_speed(name))

    def is_live(self, name: str, now: int | None = None) -> bool:
        """False once an anchor has missed a couple of its turns, by `now` or by our clock."""
        if name not in self.known:
            return False
        cadence = self.known[name].cadence
        patience = cadence.usual_pause or self._settings.timeout
        return not cadence.is_silent(self._clock.now if now is None else now, patience)

    def counts_outliers_by_anchor(self) -> bool:
        """Whether all the ranges of an anchor count as one in `max_outliers`."""
        settings = self._settings
        if not settings.max_outliers:
            return False
        if settings.window.outlier != 'auto':
            return settings.window.outlier == 'anchor'
        are_all_fixed = not any(map(settings.anchor_speed, self.known))
        if len(settings.tags) > 1 and are_all_fixed:
            return True
        ranging = [
            name for name, it in self.known.items() if it.accepted or name in settings.anchors
        ]
        return len(ranging) > settings.max_outliers  # otherwise all of them could be wrong

    def place(self, name: str, when: TimeSpan) -> Place | None:
        """Where an anchor was, or None if that is not known.

        The likelihood's level allows for the error of a fitted position. One that is far from the
        stated position is from before the anchor was moved.
        """
        stated, fitted = self._stated_place(name, when), self._settings.anchor(name).fitted_position
        if stated and fitted and self._settings.likelihood.is_set:
            x, y, z = fitted
            if math.dist(fitted, stated.position) <= _MOST_SHIFT * stated.error:
                return Place((x, y, z), 0.0)
        return stated

    def _stated_place(self, name: str, when: TimeSpan) -> Place | None:
        settings = self._settings
        error = settings.position_error(name)
        if fixed := settings.anchor(name).position:
            x, y, z = (*fixed, 0.0)[:3]
            return Place((x, y, z), error)
        if name in self.known and (trajectory := self.known[name].trajectory):
            return trajectory.place(when, settings.anchor_speed(name), error)
        return None

    def follow(self, pose: Pose, received: int) -> int | None:
        """Add to an anchor's trajectory. Returns the time after which its places may be better."""
        name = pose.anchor
        anchor = self._find_or_add(name)
        if anchor is None:
            detail = f'{name!r} is beyond the limit of {MAX_KNOWN}'
            self._notices.report(Trouble('too many anchors', detail))
            return None
        can_move = self._settings.anchor_speed(name) > 0
        if can_move and pose.stamp and pose == anchor.last_pose:  # a repeat is no news
            return None
        anchor.last_pose = pose
        when = self._time_of(pose, anchor, received, can_move)
        if when is None:
            return None

        trajectory, stated_error = anchor.trajectory, self._settings.position_error(name)
        previous_time = trajectory.newest if trajectory else when.time
        trajectory.add(when, pose.position, extra_error=max(pose.error - stated_error, 0.0))
        self._warn_if_too_fast(name, trajectory.least_speed(stated_error))
        return previous_time

    def _time_of(
        self, pose: Pose, anchor: AnchorState, received: int, can_move: bool
    ) -> TimeSpan | None:
        is_fresh = pose.stamp is not None and abs(pose.stamp - received) <= self._clock.max_latency
        if can_move or is_fresh:
            return anchor.pose_stamps.span(pose.stamp, received)
        # The pose of an anchor that stays put may be as old as it likes.
        return anchor.pose_stamps.span(None, received)

    def _warn_if_too_fast(self, name: str, speed: float) -> None:
        stated = self._settings.anchor_speed(name)
        if speed > _SPEED_TOLERANCE * stated + _LEAST_SPEED:
            advice = (
                f'the poses of {name!r} move at {speed:.2f} m/s; raise anchor_max_speed from '
                f'{stated:g}, or anchor_position_error if they only jitter'
            )
            self._notices.report(Trouble('anchor too fast', advice))

    def _find_or_add(self, name: str) -> AnchorState | None:
        if name not in self.known:
            if len(self.known) >= MAX_KNOWN and not self._make_room_for(name):
                return None
            self.known[name] = AnchorState(
                range_stamps=Stamps(f'range of {name!r}', self._clock, self._notices),
                pose_stamps=Stamps(f'pose of {name!r}', self._clock, self._notices),
            )
        return self.known[name]

    def _make_room_for(self, name: str) -> bool:
        """A listed anchor keeps its place. One that has ranged gives way only to a listed one."""
        listed = self._settings.anchors
        for other, anchor in self.known.items():
            if other not in listed and (name in listed or not anchor.accepted):
                del self.known[other]
                return True
        return False
