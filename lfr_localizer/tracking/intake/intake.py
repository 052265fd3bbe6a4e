"""The door of the tracker. What it knows of the anchors and the clock outlives a reset."""

from lfr_localizer.core.localize import outlier_shortage
from lfr_localizer.decoding.readings import SECOND, Odometry, Pose, Reading
from lfr_localizer.decoding.rigging import is_foreign
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.ids import MAX_ID_LENGTH
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.changes import Slowdowns
from lfr_localizer.tracking.entry import Entry
from lfr_localizer.tracking.intake.anchors import Anchors
from lfr_localizer.tracking.intake.datum import Datum
from lfr_localizer.tracking.intake.screening import pose_fault, range_fault
from lfr_localizer.tracking.intake.timing import Clock, Span, Stamps


class Intake:
    """Times are nanoseconds. Whatever cannot be used is reported, and gives None."""

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self.settings, self._notices, self.clock = settings, notices, Clock(notices)
        self.anchors, self.datum = Anchors(settings, self.clock, notices), Datum(notices)
        self._odometry_stamps, self._slowdowns = Stamps('odometry', self.clock), Slowdowns()
        self._body = ''
        self.configure(settings, 0)

    def configure(self, settings: Settings, now: int) -> bool:
        """Returns whether a speed was lowered."""
        old, new = self.settings, self.datum.applied(settings)
        self.settings, self.clock.latency = new, round(new.input.max_latency * SECOND)
        self.anchors.configure(new, now)
        if new.anchors and all(anchor.position for anchor in new.anchors.values()):
            self.warn_of_shortage(len(new.anchors))
        return self._slowdowns.note(old, new, now)

    def restart(self, now: int) -> None:
        self._notices.report(Trouble('clock went back', 'starting afresh'))
        self.clock.jumped = self.clock.now = now
        self._slowdowns = Slowdowns()
        self.anchors.restart(now)

    def range(self, reading: Reading, received: int) -> Entry | None:
        """Corrected, and bounded by `noise`."""
        settings, name, tags = self.settings, reading.anchor, self.settings.tags
        tag = (reading.tag or (next(iter(tags)) if len(tags) == 1 else '')) if tags else ''
        known, when = self.anchors.known.get(name), None
        if tags and tag not in tags:
            cause = f'{tag[:40]!r} is not among tags' if tag else 'set input.tag to tell them apart'
            self._notices.report(Trouble('unknown tag', cause))
            return None
        if tag and not tags[tag].position:
            frames = f'{tags[tag].frame!r} to {settings.base_frame!r}'
            self._notices.report(
                Trouble('tag without a position', f'nothing on /tf_static ties {frames}')
            )
            return None
        if fault := range_fault(reading, known, settings):
            self._notices.report(fault)
        elif known and (when := known.range_stamps.span(reading.stamp, received)):
            when = Span(when.time - round(settings.input.delay * SECOND), when.doubt)
        place, limits = when and self.anchors.place(name, when), settings.error_limits(name, tag)
        if not (known and when and place and limits):
            if known:
                known.rejected += 1
            return None
        known.hear(received)
        measured = (reading.range - settings.range_offset(name, tag)) / settings.range_scale
        drift = self._slowdowns.drift(name, tag, when)
        return Entry(name, tag, measured, *limits, when, place, drift, source=object())

    def pose(self, pose: Pose, received: int) -> int | None:
        """Returns the time after which its anchor's places may now be better."""
        if fault := pose_fault(pose, self.settings):
            self._notices.report(fault)
        return None if fault else self.anchors.follow(pose, received)

    def odometry(self, pose: Odometry, received: int) -> Span | None:
        """When it was measured. It is of no use without bounds."""
        rule, body = self.settings.odometry, pose.body[:MAX_ID_LENGTH]
        if is_foreign(pose, self.settings):
            cause = f'it is of {body!r}, which nothing on /tf_static ties level to base_frame'
            self._notices.report(
                Trouble('odometry of another frame', f'{cause}, so it is not used')
            )
            return None
        if body and not self.settings.base_frame and 'base' not in body and body != self._body:
            self._body, advice = body, "set base_frame to the robot's own frame"
            self._notices.report(
                Trouble('odometry of a doubtful frame', f'it is of {body!r}; {advice}')
            )
        is_bounded = None not in (rule.position_error, rule.yaw_error)
        return self._odometry_stamps.span(pose.stamp, received) if is_bounded else None

    def warn_of_shortage(self, count: int) -> None:
        if shortage := outlier_shortage(self.settings.max_outliers, count, self.settings.dimension):
            self._notices.report(Trouble('too few anchors', shortage))
