"""Follow one target. There is no recursive filter: each region is solved afresh from a window.

An update has three steps, so that a caller may hold its lock for the first and last alone:
`prepare` states the problem, `Job.solve` solves it, and `conclude` learns from the answer.
"""

from dataclasses import replace

import numpy as np

from lfr_localizer.core.localize import outlier_shortage
from lfr_localizer.core.region import Status, no_region
from lfr_localizer.core.relaxation.methods import MAX_ANCHORS
from lfr_localizer.core.solve import Options
from lfr_localizer.decoding.readings import SECOND, Item, Odometry, Pose, Reading
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.notices import Notices
from lfr_localizer.settings.consistency import normals
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.anchors import Anchors
from lfr_localizer.tracking.carried import Carried
from lfr_localizer.tracking.changes import Slowdowns, carry_over, is_harmless, voids_all
from lfr_localizer.tracking.curved import WalledJob, leaning, over_flat_earth, without_floor
from lfr_localizer.tracking.datum import Datum
from lfr_localizer.tracking.estimate import Estimate
from lfr_localizer.tracking.guess import Recent
from lfr_localizer.tracking.intake import Intake
from lfr_localizer.tracking.job import Answer, Job
from lfr_localizer.tracking.levers import Levers, levers_of
from lfr_localizer.tracking.odometer import Odometer
from lfr_localizer.tracking.snapshot import state_problem
from lfr_localizer.tracking.timing import JITTER
from lfr_localizer.tracking.window import Entry, Window

__all__ = ['Estimate', 'Job', 'Tracker']


class Tracker:
    """Takes ranges, poses and odometry as they arrive. Not thread-safe. Times are nanoseconds."""

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self.settings, self.notices = settings, notices
        self.anchors = Anchors(settings, notices)
        self._intake = Intake(settings, self.anchors, notices)
        self._datum, self._slowdowns = Datum(notices), Slowdowns()
        self._now: int | None = None
        self._last: Estimate | None = None
        self.reset()
        self._adopt(settings)

    def reset(self) -> None:
        """Forget every range, and the odometry. The anchors' positions are kept."""
        self._window = Window()
        self._start_era()
        self._heard: int | None = None
        self._unsolved = False
        self._contradicted: set[Entry] | None = None
        self._time: int | None = None

    def configure(self, settings: Settings, now: int) -> None:
        """Change the settings. A range that is already held keeps the wider of its two bounds."""
        self._advance(now)
        old, by_anchor = self.settings, self._outlier_is_an_anchor()
        self._adopt(settings := self._datum.applied(settings))
        self.anchors.carry_over(old, now)
        if voids_all(old, settings) or (by_anchor and not self._outlier_is_an_anchor()):
            self.reset()
        elif not is_harmless(old, settings):
            self._start_era()
        held = self._window.entries()
        self._window.discard([e for e in held if not carry_over(e, old, settings, now)])
        if self._slowdowns.note(old, settings, now):
            self._time = max(self._time or now, now)  # no region may be of the time before
        self._unsolved = True

    def restart(self, now: int) -> None:
        """Start afresh, because the clock has gone back."""
        self.notices.report('clock went back', 'starting afresh')
        self.reset()
        self._intake.jumped = self._now = now
        self._slowdowns = Slowdowns()
        for name, known in self.anchors.known.items():
            known.heard = known.last_pose = None
            known.trajectory.restart(now, keep_last=not self.settings.anchor_speed(name))

    def add(self, item: Item, now: int, waited: int = 0) -> Entry | None:
        """Take what arrived `waited` before `now`. Returns the entry if it is a usable range."""
        self._advance(now)
        if isinstance(item, Reading):
            return self._add_range(item, now - waited)
        if isinstance(item, Odometry):
            self._add_odometry(item, now - waited)
        elif pose := self._datum.locate(item, self.settings):
            if item.frame == GEODETIC and not self.settings.geo.curved:
                self.configure(self.settings, now)
            self._add_pose(pose, now - waited)
        return None

    def update(self, now: int) -> Estimate | None:
        """All three steps at once."""
        job = self.prepare(now)
        return self.conclude(job, job.solve()) if isinstance(job, Job) else job

    def is_silent(self, now: int) -> bool:
        """Whether no usable range has arrived for `timeout`."""
        return self._heard is None or abs(now - self._heard) > self.settings.timeout * SECOND

    def prepare(self, now: int) -> Job | Estimate:
        """State the problem; or answer at once, if nothing has come since the last one."""
        self._advance(now)
        settings, last, silent = self.settings, self._last, self.is_silent(now)
        self._expire()
        entries = self._window.entries()[: MAX_ANCHORS[settings.method]]
        entries.sort(key=lambda entry: entry.raw)  # a joint bound is on the first ones
        time = max((entry.when.time + entry.when.doubt for entry in entries), default=now)
        if abs(time + self._intake.delay - now) > self._intake.latency or silent:
            time = now
        self._time = time = time if self._time is None else max(time, self._time)
        self._odometer.check_alive(time)
        odometry = self._odometer.pose_at(time)
        if last and not self._unsolved and silent and (not odometry or last.region.is_empty):
            return last.stale(time)
        self._unsolved = False

        firm, entries = len(entries), [*entries, *self._carried.entries]
        levers, unseen_turn = self._levers(entries, time)
        by_anchor = self._outlier_is_an_anchor()
        flat, in_frame = over_flat_earth(entries, settings), without_floor(settings)
        problem = state_problem(flat, firm, levers, time, in_frame, by_anchor)
        evidence = self._recent.evidence(flat, time, self._odometer) if problem else None
        region = no_region(settings.dimension, Status.NO_DATA)
        blank = Estimate(time, region, in_frame, odometry=odometry)
        # The other methods cannot take so many ranges.
        options = self._options if len(entries) == firm else replace(self._options, method='lfr')
        job = Job(blank, options, entries, problem, evidence, unseen_turn, last, self._era, silent)
        return (
            job if in_frame is settings else WalledJob(**vars(job), altitudes=settings.workspace.z)
        )

    def conclude(self, job: Job, answer: Answer) -> Estimate | None:
        """Learn which ranges matter and which are wrong. None if a reset has overtaken the job."""
        if job.era is not self._era:
            return None
        region, entries = answer.estimate.region, job.entries
        firm = entries[: job.problem.spikes.firm] if job.problem and job.problem.spikes else entries
        suspects = [firm[index] for index in region.suspects if index < len(firm)]
        for entry in suspects:
            entry.doubted = True
        if self._window.history:
            self._window.history = [entry for entry in self._window.history if not entry.doubted]
        if answer.binding is not None and not self.settings.max_outliers:
            for entry, binding in zip(entries, answer.binding.tolist(), strict=True):
                entry.binding = binding
        by_time = sorted(firm, key=lambda entry: entry.when.time)
        latest = list({entry.anchor: entry for entry in by_time}.values())
        latest.sort(key=lambda entry: entry.anchor)
        suspected = tuple(sorted({entry.anchor for entry in suspects}))
        for name in self.anchors.known.keys() & suspected:
            self.anchors.known[name].suspected += 1
        if region.status is Status.INCONSISTENT or answer.forgot:
            cause = 'an error, a speed or a position is beyond its stated bound'
            self.notices.report('ranges contradict each other', cause)
        if region.status is Status.INCONSISTENT:
            self._recover()
        else:
            self._contradicted = None
        self._last = replace(answer.estimate, latest=tuple(latest), suspected=suspected)
        return self._last.stale(self._last.time) if job.silent else self._last

    def _adopt(self, settings: Settings) -> None:
        self.settings = self._intake.settings = settings
        self.anchors.configure(settings)
        self._options = Options(settings.method, normals(settings), settings.refine)
        if settings.anchors and all(anchor.position for anchor in settings.anchors.values()):
            self._warn_of_shortage(len(settings.anchors))

    def _start_era(self) -> None:
        """Forget all that rests on the settings, but for the window, whose bounds can be kept."""
        self._era = object()
        self._intake.restart_smoothing()
        self._recent, self._carried = Recent(self.settings), Carried(self.settings.odometry)
        self._odometer = Odometer(self.settings, self.notices)
        self._last = None

    def _advance(self, now: int) -> None:
        if self._now is not None and now < self._now - JITTER:
            self.restart(now)
        self._now = now if self._now is None else max(self._now, now)

    def _outlier_is_an_anchor(self) -> bool:
        settings = self.settings
        if not settings.max_outliers:
            return False
        if settings.window.outlier != 'auto':
            return settings.window.outlier == 'anchor'
        if len(settings.tags) > 1 and not any(map(settings.anchor_speed, self.anchors.known)):
            return True
        return settings.max_outliers < self.anchors.count_ranging()  # or all could be wrong

    def _add_range(self, reading: Reading, received: int) -> Entry | None:
        if not (taken := self._intake.range(reading, received)):
            return None
        settings, entry = self.settings, taken.entry
        self._slowdowns.widen(entry)
        (flat,) = over_flat_earth([entry], settings)
        self._recent.add(flat, taken.measured + (flat.measured - entry.measured), taken.limits)
        # An ellipsoid bounds one range from each anchor, and says nothing of earlier ones.
        size = 0 if settings.noise.shape else settings.window.size
        self._window.add(entry, size, settings.max_speed)
        if self._odometer:
            self._carried.add(entry, taken.measured)
        self._heard, self._unsolved = received, True
        # By the twentieth range of one anchor, the others have reported.
        if self.anchors.known[entry.anchor].accepted == 20 and not self._window.history:
            self._warn_of_shortage(len({anchor for _, anchor in self._window.latest}))
        return entry

    def _add_pose(self, pose: Pose, received: int) -> None:
        if (since := self._intake.pose(pose, received)) is None:
            return
        for entry in self._window.entries():  # the new pose may be nearer in time
            if entry.anchor == pose.anchor and entry.when.time > since and not entry.pinned:
                entry.place = self.anchors.place(pose.anchor, entry.when) or entry.place

    def _add_odometry(self, pose: Odometry, received: int) -> None:
        rule = self.settings.odometry
        if None in (rule.position_error, rule.yaw_error):
            return
        if when := self._intake.odometry(pose, received):
            self._odometer.add(pose, when)

    def _levers(self, entries: list[Entry], time: int) -> tuple[Levers | None, float | None]:
        """For a robot: where each range was measured from, and the heading's own doubt."""
        settings = self.settings
        if not entries or not (self._odometer or settings.tags or settings.odometry.topic):
            return None, None
        table = np.array(
            [(time - e.when.time, e.when.doubt, *settings.mount(e.tag)) for e in entries]
        )
        motion = self._odometer.motion(time, table[:, 0] / SECOND, table[:, 1] / SECOND)
        return leaning(levers_of(table[:, 2:], motion), entries, settings), motion.unseen_turn

    def _expire(self) -> None:
        """With smoothing, a fault leaves with the window even if its anchor then falls silent."""
        settings, latest = self.settings, list(self._window.latest.values())
        rule = settings.smoothing
        if rule.size > 1 and latest:
            since = max(entry.when.time for entry in latest) - rule.size * rule.max_gap * SECOND
            old = [e for e in latest if e.when.time < since and not settings.anchor_speed(e.anchor)]
            left = {entry.anchor for entry in latest if entry not in old}
            if old and len(left) > settings.dimension + settings.max_outliers:
                self._window.discard(old)

    def _warn_of_shortage(self, count: int) -> None:
        settings = self.settings
        if shortage := outlier_shortage(settings.max_outliers, count, settings.dimension):
            self.notices.report('too few anchors', shortage)

    def _recover(self) -> None:
        """If a whole new round of ranges has not ended a contradiction, drop what came before.

        What odometry carries goes at once: a wheel may have slipped.
        """
        self._carried = Carried(self.settings.odometry)
        held, latest, known = (
            self._window.entries(),
            self._window.latest.values(),
            self.anchors.known,
        )
        for entry in latest:
            entry.doubted = True
        if self._contradicted is not None:
            old = [entry for entry in held if entry in self._contradicted]
            awaited = (known[e.anchor] for e in latest if e in old and e.anchor in known)
            if any(anchor.is_live(self._now or 0, self.settings.timeout) for anchor in awaited):
                return
            self._window.discard(old)
        self._contradicted = set(held)
