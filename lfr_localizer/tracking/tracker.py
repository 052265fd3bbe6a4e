"""Follow one target. There is no recursive filter: each region is solved afresh from the ranges.

A range passes through five stages, each of which is a folder:

1. `intake` screens it, dates it, corrects it and places its anchor.
2. `history` smooths it, and keeps it for as long as it says something.
3. `motion` works out where the antenna was then, relative to where the target is now.
4. `constraints` states what all the ranges say of the present pose, as one problem.
5. `estimation` has `core` solve that, and reads the region, the heading and the best guess.

An update has three steps, so that a caller may hold its lock for the first and the last alone:
`prepare` states the problem, `Job.solve` solves it, and `conclude` learns from the answer.
"""

from dataclasses import dataclass, replace

from lfr_localizer.core.region import Status, no_region
from lfr_localizer.core.routes.route import Options
from lfr_localizer.decoding.readings import Item, Odometry, Pose, Reading
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.notices import Notices
from lfr_localizer.settings.consistency import normals
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.cadence import Cadence
from lfr_localizer.tracking.changes import carry_over, is_harmless, voids_all
from lfr_localizer.tracking.constraints.kinds import state_problem
from lfr_localizer.tracking.estimation.estimate import TargetEstimate
from lfr_localizer.tracking.estimation.job import Answer, Job, Statement
from lfr_localizer.tracking.estimation.without_odometry import WithoutOdometry
from lfr_localizer.tracking.history.store import RangeStore
from lfr_localizer.tracking.history.timeline import Timeline
from lfr_localizer.tracking.intake.intake import Intake
from lfr_localizer.tracking.intake.timing import JITTER
from lfr_localizer.tracking.measurement import Measurement
from lfr_localizer.tracking.motion.models import MotionModels
from lfr_localizer.tracking.motion.odometry_log import OdometryLog

_ENOUGH_TO_COUNT_ANCHORS = 20
"""By the time that one anchor has sent so many ranges, the others have reported."""


@dataclass
class _Memory:
    """All that has been learnt of the target. It is replaced whenever any of it is forgotten."""

    store: RangeStore
    timeline: Timeline
    odometry: OdometryLog
    last_estimate: TargetEstimate | None = None


class Tracker:
    """Takes ranges, poses and odometry as they arrive. Not thread-safe. Times are nanoseconds."""

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self._notices = notices
        self.intake = Intake(settings, notices)
        self.anchors = self.intake.anchors
        self.reset()

    @property
    def settings(self) -> Settings:
        return self.intake.settings

    @property
    def cadence(self) -> Cadence:
        """When usable ranges have arrived, from any anchor."""
        return self._memory.timeline.cadence

    def add(self, item: Item, now: int, waited: int = 0) -> Measurement | None:
        """Take what arrived `waited` before `now`. A usable range is returned."""
        self._advance_clock(now)
        received = now - waited
        if isinstance(item, Reading):
            return self._add_range(item, received)
        if isinstance(item, Odometry):
            self._add_odometry(item, received)
        else:
            self._add_pose(item, now, received)
        return None

    def update(self, now: int) -> TargetEstimate | None:
        """All three steps at once."""
        job = self.prepare(now)
        return self.conclude(job, job.solve()) if isinstance(job, Job) else job

    def prepare(self, now: int) -> Job | TargetEstimate:
        """State the problem; or answer at once, if nothing has come since the last one."""
        self._advance_clock(now)
        settings, memory, last = self.settings, self._memory, self._memory.last_estimate
        window = memory.store.window(settings, has_odometry=bool(memory.odometry))
        time = memory.timeline.advance(window, now, settings)
        odometry_pose = memory.odometry.pose_at(time)

        is_silent = self.is_silent(now)
        if last and is_silent and not memory.timeline.has_news:
            can_dead_reckon = odometry_pose is not None and not last.region.is_empty
            if not can_dead_reckon:
                return replace(last.stale(time), repeats=True)
        memory.timeline.has_news = False

        blank = TargetEstimate(
            time, no_region(settings.dimension, Status.NO_DATA), settings, odometry_pose
        )
        statement = self._state(window, time) if window else None
        return Job(blank, statement, last, is_silent, memory)

    def conclude(self, job: Job, answer: Answer) -> TargetEstimate | None:
        """Learn which ranges matter and which are wrong. None if a reset has overtaken the job."""
        memory, (estimate, solution) = self._memory, answer
        if job.memory is not memory:
            return None
        if estimate.contradicts:
            self._notices.report(estimate.contradiction)
        if estimate.region.status is Status.INCONSISTENT:
            memory.store.note_contradiction(self.anchors.is_live)
        else:
            # With outliers, a range that is off the edge still helps to outvote others.
            binding = None if self.settings.max_outliers else solution.binding
            memory.store.note_agreement(job.measurements, solution.region.suspects, binding)
        for name in self.anchors.known.keys() & estimate.suspected:
            self.anchors.known[name].suspected += 1

        memory.last_estimate = estimate
        if job.is_silent:
            return replace(estimate.stale(estimate.time), repeats=not estimate.odometry)
        return estimate

    def is_silent(self, now: int) -> bool:
        """Whether no usable range has arrived for `timeout`."""
        return self.cadence.is_silent(now, self.settings.timeout)

    def reset(self) -> None:
        """Forget every range, and the odometry. The anchors' positions are kept."""
        self._memory = _Memory(RangeStore(), Timeline(), OdometryLog(self.settings, self._notices))

    def restart(self, now: int) -> None:
        """Start afresh, because the clock has gone back."""
        self.intake.restart(now)
        self.reset()

    def configure(self, settings: Settings, now: int) -> None:
        """Change the settings. A range that is already held keeps the wider of its two bounds."""
        self._advance_clock(now)
        old, counted_by_anchor = self.settings, self.anchors.counts_outliers_by_anchor()
        may_be_slower = self.intake.configure(settings, now)
        new = self.settings

        # One wrong anchor's ranges would now count as many outliers.
        splits_outliers = counted_by_anchor and not self.anchors.counts_outliers_by_anchor()
        if voids_all(old, new) or splits_outliers:
            self.reset()
        elif not is_harmless(old, new):
            store, timeline = self._memory.store, self._memory.timeline
            store.keep_only_window()
            self._memory = _Memory(store, timeline, OdometryLog(new, self._notices))
        self._memory.store.revise(lambda held: carry_over(held, old, new, now))
        self._memory.timeline.has_news = True
        if may_be_slower:  # the new speed holds only from now on
            self._memory.timeline.not_before(now)

    def _state(self, window: list[Measurement], time: int) -> Statement:
        """What the ranges say of the pose at `time`."""
        settings, memory = self.settings, self._memory
        older = memory.store.older(settings, has_odometry=bool(memory.odometry))
        measurements = [*window, *older]  # so those that `noise` bounds are first
        earlier = memory.last_estimate.region if memory.last_estimate else None
        by_anchor = self.anchors.counts_outliers_by_anchor()

        motion = MotionModels(settings, memory.odometry, earlier)
        ranges = motion.locate(measurements, time, outliers_by_anchor=by_anchor)
        recent = motion.locate(memory.store.recent(measurements), time, is_for_guess=True)
        fallback = None
        if memory.odometry and not settings.likelihood.is_set:  # which says nothing of a subset
            fallback = WithoutOdometry(
                MotionModels(settings, None, earlier), window, time, by_anchor
            )
        method = 'lfr' if older else settings.method  # no other takes so many
        return Statement(
            ranges=ranges,
            problem=state_problem(ranges, settings),
            options=Options(method, normals(settings), settings.refine),
            motion=motion,
            fallback=fallback,
            recent=recent,
        )

    def _advance_clock(self, now: int) -> None:
        clock = self.intake.clock
        if now < clock.now - JITTER:
            self.restart(now)
        clock.now = max(clock.now, now)

    def _add_range(self, reading: Reading, received: int) -> Measurement | None:
        raw = self.intake.range(reading, received)
        if raw is None:
            return None
        memory = self._memory
        measurement = memory.store.add(raw, self.settings, has_odometry=bool(memory.odometry))
        memory.timeline.cadence.hear(received)
        memory.timeline.has_news = True

        have_all_reported = self.anchors.known[raw.anchor].accepted == _ENOUGH_TO_COUNT_ANCHORS
        if have_all_reported and not memory.store.has_history:  # a moving anchor counts as many
            self.intake.warn_of_shortage(memory.store.anchor_count)
        return measurement

    def _add_odometry(self, pose: Odometry, received: int) -> None:
        if when := self.intake.odometry(pose, received):
            self._memory.odometry.add(pose, when)

    def _add_pose(self, given: Pose, now: int, received: int) -> None:
        pose = self.intake.datum.locate(given, self.settings)
        if pose is None:
            return
        is_first_fix = given.frame == GEODETIC and not self.settings.geo.curved
        if is_first_fix:  # it puts the frame on the Earth
            self.configure(self.settings, now)
        previous_pose_time = self.intake.pose(pose, received)
        if previous_pose_time is None:
            return

        def placed_again(held: Measurement) -> Measurement:
            """The new pose may be nearer in time to a range than the one that placed it."""
            is_affected = held.anchor == pose.anchor and held.time > previous_pose_time
            if not is_affected or held.is_from_old_settings:
                return held
            return replace(held, place=self.anchors.place(pose.anchor, held.when) or held.place)

        self._memory.store.revise(placed_again)
