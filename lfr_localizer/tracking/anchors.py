"""The anchors that the tracker knows of: where they are, and how they are doing."""

import math
from dataclasses import dataclass, field

from lfr_localizer.core.relaxation.methods import MAX_ANCHORS
from lfr_localizer.decoding.readings import SECOND, Pose, Reading
from lfr_localizer.notices import Notices
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.ids import MAX_ID_LENGTH
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.changes import relocates
from lfr_localizer.tracking.timing import Span, Stamps
from lfr_localizer.tracking.trajectory import Place, Trajectory

MAX_KNOWN = MAX_ANCHORS['lfr']
_SMOOTHING = 0.1
_PAUSE = 20
"""A gap of more periods than this is a pause, and says little of the rate."""

Fault = tuple[str, str]
"""A fixed phrase, and the details."""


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

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self.known: dict[str, Known] = {}
        self._notices = notices
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._settings = settings
        for name in settings.anchors:
            self.enrol(name)

    def carry_over(self, old: Settings, now: int) -> None:
        """Keep the poses from before a change of settings no more trusted than they were."""
        new = self._settings
        for name, known in self.known.items():
            if relocates(name, old, new):
                known.trajectory, known.last_pose = Trajectory(), None
            known.trajectory.loosen(max(old.anchor_speed(name) - new.anchor_speed(name), 0.0), now)

    def enrol(self, name: str) -> Known | None:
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
            stamps = (Stamps(f'{kind} of {name!r}', self._notices) for kind in ('range', 'pose'))
            self.known[name] = Known(next(stamps), next(stamps))
        return self.known[name]

    def count_ranging(self) -> int:
        """How many are listed in the settings, or have sent a range."""
        listed = self._settings.anchors
        return sum(name in listed or known.accepted > 0 for name, known in self.known.items())

    def place(self, name: str, when: Span) -> Place | None:
        """Where an anchor was, or None if that is not known."""
        settings = self._settings
        error = settings.position_error(name)
        if fixed := settings.anchor(name).position:
            return Place((fixed[0], fixed[1], sum(fixed[2:])), error)
        if name in self.known and (trajectory := self.known[name].trajectory):
            return trajectory.place(when, settings.anchor_speed(name), error)
        return None

    def range_fault(self, reading: Reading) -> Fault | None:
        """Why a range cannot be used, if it cannot."""
        name, value, _, least, most, _ = reading
        if name not in self.known:
            return 'unknown anchor', f'{name[:MAX_ID_LENGTH]!r} has no position and sent no pose'
        if not (self.known[name].trajectory or self._settings.anchor(name).position):
            return 'anchor without a position', f'no usable pose of {name!r} has arrived'
        if self._settings.error_limits(name) is None:
            return 'anchor without a noise bound', f'the noise parameters do not cover {name!r}'
        if any(
            math.isclose(value, code, rel_tol=1e-6) for code in self._settings.input.failure_codes
        ):
            return 'failure code', f'{name!r} reported {value:g}'
        if not abs(value) <= MAX_METRES:
            return 'range not finite', f'{name!r} reported {value}'
        if (least and value < least) or (most and value > most):
            limits = f'its sensor states {least:g} to {most:g}'
            return 'range out of limits', f'{name!r} reported {value:g}, but {limits}'
        return None

    def pose_fault(self, pose: Pose) -> Fault | None:
        """Why a pose cannot be used, if it cannot."""
        settings, name = self._settings, pose.anchor
        if not 0 < len(name) <= MAX_ID_LENGTH:
            return 'pose without a usable id', f'an id has 1 to {MAX_ID_LENGTH} characters'
        if pose.frame.lstrip('/') not in ('', settings.frame_id.lstrip('/')):
            frames = f'{pose.frame[:MAX_ID_LENGTH]!r}, but frame_id is {settings.frame_id!r}'
            return 'pose in another frame', f'{name!r} is in {frames}'
        if not math.hypot(*pose.position) <= MAX_METRES:
            return 'pose not finite', f'{name!r} is at {pose.position}'
        is_flat = settings.dimension == 2 and not settings.workspace.z
        if is_flat and (height := settings.height(pose.position)):
            advice = "set workspace.z to the target's height"
            return 'pose off the plane', f'{name!r} is at z = {height:g}; {advice}'
        return None
