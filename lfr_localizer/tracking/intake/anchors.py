"""The anchors that the tracker knows of: where they are, and how they are doing."""

from dataclasses import dataclass, field

from lfr_localizer.decoding.readings import SECOND, Pose
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.changes import relocates
from lfr_localizer.tracking.intake.timing import Clock, Span, Stamps, between
from lfr_localizer.tracking.intake.trajectory import Place, Trajectory

_SMOOTHING = 0.1
_PAUSE = 20
"""A gap of more periods than this is a pause, and says little of the rate."""


@dataclass
class Known:
    """One anchor."""

    range_stamps: Stamps
    pose_stamps: Stamps
    trajectory: Trajectory = field(default_factory=Trajectory)
    accepted: int = 0
    rejected: int = 0
    suspected: int = 0
    """How many regions have disagreed with it."""
    heard: int | None = None
    """When its last usable range arrived."""
    period: float | None = None
    """Seconds between its ranges, smoothed."""
    last_pose: Pose | None = None

    def hear(self, now: int) -> None:
        if self.heard is not None and now > self.heard:
            gap = (now - self.heard) / SECOND
            period = self.period or gap
            self.period = period + _SMOOTHING * (min(gap, _PAUSE * period) - period)
        self.heard = now
        self.accepted += 1

    def is_live(self, now: int, timeout: float) -> bool:
        """False once it has missed a couple of its turns."""
        patience = timeout if self.period is None else 2.5 * self.period
        return self.heard is not None and (now - self.heard) / SECOND <= patience


class Anchors:
    """Those in the settings, and those learnt from poses: MAX_KNOWN in all, at most."""

    def __init__(self, settings: Settings, clock: Clock, notices: Notices) -> None:
        self.known: dict[str, Known] = {}
        self._settings, self._clock, self._notices = settings, clock, notices
        self.configure(settings, 0)

    def configure(self, new: Settings, now: int) -> None:
        """Keep the poses from before a change of settings no more trusted than they were."""
        old, self._settings = self._settings, new
        for name in new.anchors:
            self._enrol(name)
        for name, known in self.known.items():
            if relocates(name, old, new):
                known.trajectory, known.last_pose = Trajectory(), None
            known.trajectory.loosen(max(old.anchor_speed(name) - new.anchor_speed(name), 0.0), now)

    def restart(self, now: int) -> None:
        """Follow a clock that went back."""
        for name, known in self.known.items():
            known.heard = known.last_pose = None
            known.trajectory.restart(now, keep_last=not self._settings.anchor_speed(name))

    def is_live(self, name: str) -> bool:
        known = self.known.get(name)
        return bool(known and known.is_live(self._clock.now, self._settings.timeout))

    def is_one_outlier(self) -> bool:
        """Whether all the ranges of an anchor count as one in `max_outliers`."""
        settings, listed = self._settings, self._settings.anchors
        if not settings.max_outliers or settings.window.outlier != 'auto':
            return bool(settings.max_outliers) and settings.window.outlier == 'anchor'
        if len(settings.tags) > 1 and not any(map(settings.anchor_speed, self.known)):
            return True
        ranging = sum(name in listed or known.accepted > 0 for name, known in self.known.items())
        return settings.max_outliers < ranging  # or all could be wrong

    def place(self, name: str, when: Span) -> Place | None:
        """Where an anchor was, or None if that is not known."""
        settings = self._settings
        error = settings.position_error(name)
        if fixed := settings.anchor(name).position:
            return Place((fixed[0], fixed[1], sum(fixed[2:])), error)
        if name in self.known and (trajectory := self.known[name].trajectory):
            return trajectory.place(when, settings.anchor_speed(name), error)
        return None

    def follow(self, pose: Pose, received: int) -> int | None:
        """Add to an anchor's trajectory. Returns the time after which its places may be better."""
        settings, name = self._settings, pose.anchor
        if (known := self._enrol(name)) is None:
            self._notices.report(
                Trouble('too many anchors', f'{name!r} is beyond the limit of {MAX_KNOWN}')
            )
            return None
        speed, trajectory = settings.anchor_speed(name), known.trajectory
        if speed and pose.stamp and pose == known.last_pose:  # a repeat is no news of its motion
            return None
        known.last_pose, latency = pose, self._clock.latency
        when: Span | None = between(received - latency, received)
        # The pose of an anchor that stays put may be as old as it likes.
        if speed or (pose.stamp is not None and abs(pose.stamp - received) <= latency):
            when = known.pose_stamps.span(pose.stamp, received)
        if when is None:
            return None
        since = trajectory.newest if trajectory else when.time
        trajectory.add(when, pose.position, max(pose.error - settings.position_error(name), 0.0))
        if (pace := trajectory.pace(settings.position_error(name))) > 1.05 * speed + 1e-3:
            self._notices.report(
                Trouble(
                    'anchor too fast',
                    f'the poses of {name!r} move at {pace:.2f} m/s; raise anchor_max_speed from '
                    f'{speed:g}, or anchor_position_error if they only jitter',
                ),
            )
        return since

    def _enrol(self, name: str) -> Known | None:
        """Find or add an anchor. When full, a listed one or one that has ranged keeps its place."""
        if name not in self.known:
            if len(self.known) >= MAX_KNOWN:
                listed = self._settings.anchors
                spare = [
                    other
                    for other, known in self.known.items()
                    if other not in listed and (name in listed or not known.accepted)
                ]
                if not spare:
                    return None
                del self.known[spare[0]]
            stamps = (Stamps(f'{kind} of {name!r}', self._clock) for kind in ('range', 'pose'))
            self.known[name] = Known(next(stamps), next(stamps))
        return self.known[name]
