"""From what a sensor reports to what it says: checked, timed, corrected, smoothed and bounded."""

from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND, Odometry, Pose, Reading
from lfr_localizer.notices import Notices
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.anchors import MAX_KNOWN, Anchors
from lfr_localizer.tracking.smoothing import Smoother
from lfr_localizer.tracking.timing import Span, Stamps, between
from lfr_localizer.tracking.window import Channel, Entry

_FLOAT32 = 2.0**-23
"""Most drivers round a range to float32."""


class Taken(NamedTuple):
    entry: Entry
    """Smoothed, if that is asked for."""
    measured: float
    """Corrected, but never smoothed."""
    limits: tuple[float, float]
    """What `noise` states for it."""


class Intake:
    """Times are nanoseconds. Whatever cannot be used is reported, and gives None."""

    def __init__(self, settings: Settings, anchors: Anchors, notices: Notices) -> None:
        self.settings, self._anchors, self._notices = settings, anchors, notices
        self.jumped: int | None = None
        """When the clock last went back."""
        self._odometry_stamps = Stamps('odometry', notices)
        self._smoothers: dict[Channel, Smoother] = {}

    @property
    def latency(self) -> int:
        return round(self.settings.input.max_latency * SECOND)

    @property
    def delay(self) -> int:
        return round(self.settings.input.delay * SECOND)

    def restart_smoothing(self) -> None:
        self._smoothers = {}

    def range(self, reading: Reading, received: int) -> Taken | None:
        settings, name, tags = self.settings, reading.anchor, self.settings.tags
        tag = (reading.tag or (next(iter(tags)) if len(tags) == 1 else '')) if tags else ''
        known, when = self._anchors.known.get(name), None
        if tags and tag not in tags:
            cause = f'{tag[:40]!r} is not among tags' if tag else 'set input.tag to tell them apart'
            self._notices.report('unknown tag', cause)
            return None
        if fault := self._anchors.range_fault(reading):
            self._notices.report(*fault)
        elif known:
            when = known.range_stamps.span(reading.stamp, received, self.latency, self.jumped)
            when = when and Span(when.time - self.delay, when.doubt)
        place, limits = when and self._anchors.place(name, when), settings.error_limits(name, tag)
        if not (known and when and place and limits):
            if known:
                known.rejected += 1
            return None

        known.hear(received)
        offset = settings.anchor(name).range_offset + (tags[tag].range_offset if tag else 0.0)
        measured = (reading.range - offset) / settings.range_scale
        value, low, high, raw = self._smoothed((tag, name), when, measured, limits)
        rounding = _FLOAT32 * abs(value + offset / settings.range_scale) + 1e-9
        near, far = value - high - rounding, value - low + rounding
        if settings.coherent:
            near = max(near, -limits[0])
        return Taken(Entry(name, value, near, far, when, place, tag, raw), measured, limits)

    def pose(self, pose: Pose, received: int) -> int | None:
        """Add to an anchor's trajectory. Returns the time after which its places may be better."""
        settings, name = self.settings, pose.anchor
        if settings.anchor(name).position:
            return None
        if fault := self._anchors.pose_fault(pose):
            self._notices.report(*fault)
            return None
        known = self._anchors.enrol(name)
        if known is None:
            self._notices.report('too many anchors', f'{name!r} is beyond the limit of {MAX_KNOWN}')
            return None
        speed, trajectory = settings.anchor_speed(name), known.trajectory
        if speed and pose.stamp and pose == known.last_pose:  # a repeat is no news of its motion
            return None
        known.last_pose = pose
        when: Span | None
        if speed or (pose.stamp is not None and abs(pose.stamp - received) <= self.latency):
            when = known.pose_stamps.span(pose.stamp, received, self.latency, self.jumped)
        else:  # the pose of an anchor that stays put may be as old as it likes
            when = between(received - self.latency, received)
        if when is None:
            return None
        since = trajectory.newest if trajectory else when.time
        trajectory.add(when, pose.position)
        pace = trajectory.pace(settings.position_error(name))
        if pace > 1.05 * speed + 1e-3:
            self._notices.report(
                'anchor too fast',
                f'the poses of {name!r} move at {pace:.2f} m/s; raise anchor_max_speed from '
                f'{speed:g}, or anchor_position_error if they only jitter',
            )
        return since

    def odometry(self, pose: Odometry, received: int) -> Span | None:
        """When it was measured."""
        return self._odometry_stamps.span(pose.stamp, received, self.latency, self.jumped)

    def _smoothed(
        self, channel: Channel, when: Span, measured: float, limits: tuple[float, float]
    ) -> tuple[float, float, float, bool]:
        """The range, the limits of its error at `when`, and whether it is still raw."""
        settings, (low, high), (tag, name) = self.settings, limits, channel
        if settings.smoothing.size == 1:
            return measured, low, high, False
        speed = settings.range_rate(name, tag)
        if channel not in self._smoothers:
            self._smoothers[channel] = Smoother(settings.smoothing, speed)
        if smoothed := self._smoothers[channel].add(when.time, measured):
            return smoothed.range, low - speed * smoothed.lag, high + speed * smoothed.lag, False
        error = settings.smoothing.raw_error or 0.0
        return measured, min(low, -error), max(high, error), True
