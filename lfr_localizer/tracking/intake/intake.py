"""The first stage of the tracker. What it knows of the anchors and the clock outlives a reset."""

from lfr_localizer.core.localize import outlier_shortage
from lfr_localizer.decoding.readings import SECOND, Odometry, Pose, Reading
from lfr_localizer.decoding.static_transforms import is_foreign
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.ids import MAX_ID_LENGTH
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.changes import Slowdowns
from lfr_localizer.tracking.intake.anchors import Anchors, AnchorState
from lfr_localizer.tracking.intake.datum import Datum
from lfr_localizer.tracking.intake.screening import pose_fault, range_fault, tag_fault
from lfr_localizer.tracking.intake.timing import Stamps, TrackerClock
from lfr_localizer.tracking.measurement import Measurement, TimeSpan


class Intake:
    """Times are nanoseconds. Whatever cannot be used is reported, and gives None."""

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self.settings = settings
        self.clock = TrackerClock()
        self.anchors = Anchors(settings, self.clock, notices)
        self.datum = Datum(notices)
        self._notices = notices
        self._odometry_stamps = Stamps('odometry', self.clock, notices)
        self._slowdowns = Slowdowns()
        self._questioned_body = ''
        self.configure(settings, 0)

    def configure(self, settings: Settings, now: int) -> bool:
        """Change the settings. Returns whether a speed may have been lowered."""
        used = settings.without_unused_bounds()
        if used != settings:
            cause = 'likelihood.level is set, so noise, smoothing and odometry.noise have no effect'
            self._notices.report(Trouble('unused bound', cause))
        old, new = self.settings, self.datum.applied(used)
        self.settings = new
        self.clock.max_latency = round(new.input.max_latency * SECOND)
        self.anchors.configure(new, now)
        if new.anchors and all(anchor.position for anchor in new.anchors.values()):
            self.warn_of_shortage(len(new.anchors))
        return self._slowdowns.note(old, new, now)

    def restart(self, now: int) -> None:
        """Follow a clock that has gone back."""
        self._notices.report(Trouble('clock went back', 'starting afresh'))
        self.clock.went_back_at = self.clock.now = now
        self._slowdowns = Slowdowns()
        self.anchors.restart(now)

    def range(self, reading: Reading, received: int) -> Measurement | None:
        """Screen a range, date it, correct it, and give it the bounds that `noise` states."""
        tag = self._tag_of(reading)
        if fault := tag_fault(tag, self.settings):
            self._notices.report(fault)
            return None
        anchor = self.anchors.known.get(reading.anchor)
        if fault := range_fault(reading, anchor, self.settings):
            self._notices.report(fault)
        if anchor is None:
            return None

        measurement = None if fault else self._measurement(reading, tag, anchor, received)
        if measurement is None:
            anchor.rejected += 1
            return None
        anchor.accepted += 1
        anchor.cadence.hear(received)
        return measurement

    def pose(self, pose: Pose, received: int) -> int | None:
        """Add to an anchor's trajectory. Returns the time after which its places may be better."""
        if fault := pose_fault(pose, self.settings):
            self._notices.report(fault)
            return None
        return self.anchors.follow(pose, received)

    def odometry(self, pose: Odometry, received: int) -> TimeSpan | None:
        """When a pose of the odometry was measured. None unless its errors are bounded."""
        settings, body = self.settings, pose.body[:MAX_ID_LENGTH]
        if is_foreign(pose, settings):
            cause = f'it is of {body!r}, which nothing on /tf_static ties level to base_frame'
            self._notices.report(
                Trouble('odometry of another frame', f'{cause}, so it is not used')
            )
            return None
        may_be_a_sensor = bool(body) and not settings.base_frame and 'base' not in body
        if may_be_a_sensor and body != self._questioned_body:
            self._questioned_body = body
            advice = f"it is of {body!r}; set base_frame to the robot's own frame"
            self._notices.report(Trouble('odometry of a doubtful frame', advice))
        if settings.odometry.position_error is None or settings.odometry.yaw_error is None:
            return None
        return self._odometry_stamps.span(pose.stamp, received)

    def warn_of_shortage(self, anchor_count: int) -> None:
        settings = self.settings
        if shortage := outlier_shortage(settings.max_outliers, anchor_count, settings.dimension):
            self._notices.report(Trouble('too few anchors', shortage))

    def _tag_of(self, reading: Reading) -> str:
        tags = self.settings.tags
        if not tags:
            return ''
        if not reading.tag and len(tags) == 1:
            return next(iter(tags))
        return reading.tag

    def _measurement(
        self, reading: Reading, tag: str, anchor: AnchorState, received: int
    ) -> Measurement | None:
        settings, name = self.settings, reading.anchor
        stamped = anchor.range_stamps.span(reading.stamp, received)
        if stamped is None:
            return None
        when = TimeSpan(stamped.time - round(settings.input.delay * SECOND), stamped.uncertainty)
        place, limits = self.anchors.place(name, when), settings.error_limits(name, tag)
        assert place and limits  # `range_fault` has seen to both
        offset = settings.offset(name, tag)
        return Measurement(
            anchor=name,
            tag=tag,
            measured=(reading.range - offset) / settings.range_scale,
            low=limits[0],
            high=limits[1],
            when=when,
            place=place,
            mount=settings.mount(tag),
            offset=offset / settings.range_scale,
            extra_travel=self._slowdowns.extra_travel(name, tag, when),
            identity=object(),
        )
