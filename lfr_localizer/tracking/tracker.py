"""Follow one target. There is no recursive filter: each region is solved afresh from a window.

An update has three steps, so that a caller may hold its lock for the first and last alone:
`prepare` states the problem, `Job.solve` solves it, and `conclude` learns from the answer.
"""

from dataclasses import replace

import numpy as np

from lfr_localizer.core.region import Status, no_region
from lfr_localizer.core.routes.bounds import Options
from lfr_localizer.decoding.readings import Item, Odometry, Pose, Reading
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.settings.consistency import normals
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.changes import carry_over, is_harmless, voids_all
from lfr_localizer.tracking.entry import Entry
from lfr_localizer.tracking.estimation.alone import Alone
from lfr_localizer.tracking.estimation.estimate import Estimate
from lfr_localizer.tracking.estimation.job import Answer, Job
from lfr_localizer.tracking.estimation.statement import state_problem
from lfr_localizer.tracking.history.carried import Carried
from lfr_localizer.tracking.history.recent import Recent
from lfr_localizer.tracking.history.timeline import Timeline
from lfr_localizer.tracking.history.window import Window
from lfr_localizer.tracking.intake.intake import Intake
from lfr_localizer.tracking.intake.smoothing import Smoothers
from lfr_localizer.tracking.intake.timing import JITTER
from lfr_localizer.tracking.motion.motions import Motions
from lfr_localizer.tracking.motion.odometer import Odometer
from lfr_localizer.tracking.motion.protocol import row_of


class _Era:
    """All that has been learnt of the target. The one way to forget is to start another era."""

    def __init__(self, settings: Settings, notices: Notices, heir_of: '_Era | None' = None) -> None:
        self.window: Window = heir_of.window if heir_of else Window()
        self.timeline: Timeline = heir_of.timeline if heir_of else Timeline()
        self.smoothers, self.recent = Smoothers(settings), Recent(settings)
        self.odometer, self.carried = Odometer(settings, notices), Carried(settings)
        self.last: Estimate | None = None


class Tracker:
    """Takes ranges, poses and odometry as they arrive. Not thread-safe. Times are nanoseconds."""

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self._notices, self.intake = notices, Intake(settings, notices)
        self.anchors = self.intake.anchors
        self.reset()

    @property
    def settings(self) -> Settings:
        return self.intake.settings

    def add(self, item: Item, now: int, waited: int = 0) -> Entry | None:
        """Take what arrived `waited` before `now`. Returns the entry if it is a usable range."""
        self._advance(now)
        if isinstance(item, Reading):
            return self._add_range(item, now - waited)
        if isinstance(item, Odometry):
            if when := self.intake.odometry(item, now - waited):
                self._era.odometer.add(item, when)
        elif pose := self.intake.datum.locate(item, self.settings):
            if item.frame == GEODETIC and not self.settings.geo.curved:
                self.configure(self.settings, now)
            self._add_pose(pose, now - waited)
        return None

    def update(self, now: int) -> Estimate | None:
        """All three steps at once."""
        job = self.prepare(now)
        return self.conclude(job, job.solve()) if isinstance(job, Job) else job

    def prepare(self, now: int) -> Job | Estimate:
        """State the problem; or answer at once, if nothing has come since the last one."""
        self._advance(now)
        settings, era, last, silent = self.settings, self._era, self._era.last, self.is_silent(now)
        # History: which ranges count, and for what time.
        firm = era.window.select(settings)
        entries, time = [*firm, *era.carried.entries], era.timeline.advance(firm, now, settings)
        odometry = era.odometer.pose_at(time)
        if last and silent and not era.timeline.has_news and (not odometry or last.region.is_empty):
            return replace(last.stale(time), repeats=True)
        era.timeline.has_news = False
        # Motion: where each was measured from.
        earlier, by_anchor = last.region if last else None, self.anchors.is_one_outlier()
        motions, by_speed = (Motions(settings, it, earlier) for it in (era.odometer, None))
        ranges = problem = recent = alone = None
        if firm:
            table = np.array([row_of(entry, time, settings) for entry in firm])
            table = np.vstack([table, era.carried.table(time)]) if era.carried.entries else table
            ranges = motions.locate(table.copy(), time)
            recent = motions.locate(era.recent.table(table, time), time, is_for_guess=True)
            # Estimation: one problem about the present.
            problem = state_problem(ranges, entries, len(firm), settings, by_anchor)
            if era.odometer:
                alone = Alone(by_speed, table[: len(firm)], time, firm, by_anchor)
        method = 'lfr' if era.carried.entries else settings.method  # no other takes so many ranges
        options = Options(method, normals(settings), settings.refine)
        blank = Estimate(time, no_region(settings.dimension, Status.NO_DATA), settings, odometry)
        return Job(
            blank,
            entries,
            len(firm),
            ranges,
            problem,
            alone,
            options,
            motions,
            recent,
            last,
            era,
            silent,
        )

    def conclude(self, job: Job, answer: Answer) -> Estimate | None:
        """Learn which ranges matter and which are wrong. None if a reset has overtaken the job."""
        era, (estimate, solution) = self._era, answer
        if job.era is not era:
            return None
        if estimate.contradicts:
            cause = 'an error, a speed or a position is beyond its stated bound'
            self._notices.report(Trouble('ranges contradict each other', cause))
        if estimate.region.status is Status.INCONSISTENT:
            era.carried = Carried(self.settings)  # a wheel may have slipped
            era.window.contradict(self.anchors.is_live)
        else:
            binding = None if self.settings.max_outliers else solution.binding
            era.window.agree(job.entries, solution.region.suspects, binding)
        for name in self.anchors.known.keys() & estimate.suspected:
            self.anchors.known[name].suspected += 1
        era.last = estimate
        if job.silent:
            return replace(estimate.stale(estimate.time), repeats=not estimate.odometry)
        return estimate

    def is_silent(self, now: int) -> bool:
        """Whether no usable range has arrived for `timeout`."""
        return self._era.timeline.is_silent(now, self.settings)

    def reset(self) -> None:
        """Forget every range, and the odometry. The anchors' positions are kept."""
        self._era = _Era(self.settings, self._notices)

    def restart(self, now: int) -> None:
        """Start afresh, because the clock has gone back."""
        self.intake.restart(now)
        self.reset()

    def configure(self, settings: Settings, now: int) -> None:
        """Change the settings. A range that is already held keeps the wider of its two bounds."""
        self._advance(now)
        old, by_anchor = self.settings, self.anchors.is_one_outlier()
        is_slower, new = self.intake.configure(settings, now), self.settings
        if voids_all(old, new) or (by_anchor and not self.anchors.is_one_outlier()):
            self.reset()
        elif not is_harmless(old, new):
            self._era = _Era(new, self._notices, heir_of=self._era)
        self._era.window.revise(lambda entry: carry_over(entry, old, new, now))
        (timeline := self._era.timeline).has_news = True
        if is_slower:
            timeline.earliest = max(timeline.earliest, now)

    def _advance(self, now: int) -> None:
        if now < (clock := self.intake.clock).now - JITTER:
            self.restart(now)
        clock.now = max(clock.now, now)

    def _add_range(self, reading: Reading, received: int) -> Entry | None:
        if not (raw := self.intake.range(reading, received)):
            return None
        era, entry = self._era, self._era.smoothers.smooth(raw)
        era.recent.add(raw)
        era.window.add(entry, self.settings)
        if era.odometer:
            era.carried.add(entry, raw)
        era.timeline.heard, era.timeline.has_news = received, True
        # By the twentieth range of one anchor, the others have reported.
        if self.anchors.known[entry.anchor].accepted == 20 and not era.window.history:
            self.intake.warn_of_shortage(len({anchor for _, anchor in era.window.latest}))
        return entry

    def _add_pose(self, pose: Pose, received: int) -> None:
        def nearer_in_time(entry: Entry) -> Entry:
            if entry.anchor != pose.anchor or entry.when.time <= (since or 0) or entry.pinned:
                return entry
            return entry._replace(place=self.anchors.place(pose.anchor, entry.when) or entry.place)

        if (since := self.intake.pose(pose, received)) is not None:
            self._era.window.revise(nearer_in_time)
