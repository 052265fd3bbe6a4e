"""Follow one target. There is no recursive filter: each region is solved afresh from a window.

An update has three steps, so that a caller may hold its lock for the first and last alone:
`prepare` states the problem, `Job.solve` solves it, and `conclude` learns from the answer.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.localize import outlier_shortage
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.region import Region, Status, grown, no_region
from lfr_localizer.core.relaxation.methods import MAX_ANCHORS
from lfr_localizer.core.solve import Options, Solution, solve
from lfr_localizer.decoding.readings import SECOND, Item, Odometry, Pose, Reading
from lfr_localizer.notices import Notices
from lfr_localizer.settings.consistency import normals
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.anchors import MAX_KNOWN, Anchors
from lfr_localizer.tracking.changes import carry_over, is_harmless, voids_all
from lfr_localizer.tracking.guess import Recent, best_guess
from lfr_localizer.tracking.heading import Heading
from lfr_localizer.tracking.smoothing import Smoother
from lfr_localizer.tracking.snapshot import state_problem, workspace_corners
from lfr_localizer.tracking.timing import JITTER, Span, between
from lfr_localizer.tracking.trajectory import Place
from lfr_localizer.tracking.window import Entry, Window

_FLOAT32 = 2.0**-23
"""Most drivers round a range to float32."""


@dataclass(frozen=True)
class Estimate:
    """A region, and the time at which it holds."""

    time: int
    region: Region
    settings: Settings
    latest: tuple[Entry, ...] = ()
    """The newest range of each anchor used."""
    suspected: tuple[str, ...] = ()
    guess: Array | None = None
    """The likeliest position, inside one of the parts, (d,). None if there is no region."""
    heading: Heading | None = None
    """None if it is not estimated: without odometry or mounted tags, or with no region."""
    scale: tuple[float, float] | None = None
    """An interval that holds the true `range_scale`, if `range_scale_error` is set."""
    odometry: Odometry | None = None
    """The robot's pose by odometry at `time`, if that is known."""

    @property
    def used(self) -> list[str]:
        return [entry.anchor for entry in self.latest]


class Answer(NamedTuple):
    solution: Solution
    guess: Array | None = None


@dataclass(frozen=True)
class Job:
    """One solve. It reads nothing that the tracker goes on changing."""

    time: int
    settings: Settings
    options: Options
    entries: list[Entry]
    problem: Problem | None
    window: Window
    """Identifies the data: a reset replaces the window."""
    silent: bool
    recent: Array | None
    hint: Array | None

    def solve(self) -> Answer:
        if self.problem is None or self.recent is None:
            return Answer(Solution(no_region(self.settings.dimension, Status.NO_DATA)))
        solution = solve(self.problem, self.options)
        if solution.region.is_empty:
            return Answer(solution)
        return Answer(solution, best_guess(solution.region, self.recent, self.hint, self.settings))


class Tracker:
    """Takes ranges and poses as they arrive. Not thread-safe. Times are nanoseconds."""

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self.settings, self.notices = settings, notices
        self.anchors = Anchors(settings, notices)
        self._now: int | None = None
        self._jumped: int | None = None
        self.reset()
        self._adopt(settings)

    def reset(self) -> None:
        """Forget every range. The anchors' positions are kept."""
        self._window = Window()
        self._forget_raw_ranges()
        self._last: Estimate | None = None
        self._heard: int | None = None
        self._unsolved = False
        self._contradicted: set[Entry] | None = None
        self._time: int | None = None

    def configure(self, settings: Settings, now: int) -> None:
        """Change the settings. A range that is already held keeps the wider of its two bounds."""
        self._advance(now)
        old, by_anchor = self.settings, self._outlier_is_an_anchor()
        self._adopt(settings)
        self.anchors.carry_over(old, now)
        if voids_all(old, settings) or (by_anchor and not self._outlier_is_an_anchor()):
            self.reset()
        elif not is_harmless(old, settings):
            self._forget_raw_ranges()
        held = self._window.entries()
        self._window.discard([e for e in held if not carry_over(e, old, settings, now)])
        self._unsolved = True

    def restart(self, now: int) -> None:
        """Start afresh, because the clock has gone back."""
        self.notices.report('clock went back', 'starting afresh')
        self.reset()
        self._jumped = self._now = now
        for name, known in self.anchors.known.items():
            known.heard = known.last_pose = None
            known.trajectory.restart(now, keep_last=not self.settings.anchor_speed(name))

    def add(self, item: Item, now: int, waited: int = 0) -> Entry | None:
        """Take what arrived `waited` before `now`. Returns the entry if it is a usable range."""
        self._advance(now)
        if isinstance(item, Odometry):
            return None
        if isinstance(item, Pose):
            self._add_pose(item, now - waited)
            return None
        return self._add_range(item, now - waited)

    def update(self, now: int) -> Estimate | None:
        """All three steps at once."""
        job = self.prepare(now)
        return self.conclude(job, job.solve()) if isinstance(job, Job) else job

    def is_silent(self, now: int) -> bool:
        """Whether no usable range has arrived for `timeout`."""
        return self._heard is None or abs(now - self._heard) > self.settings.timeout * SECOND

    def prepare(self, now: int) -> Job | Estimate:
        """State the problem; or answer at once, if no range has come since the last one."""
        self._advance(now)
        settings, last, silent = self.settings, self._last, self.is_silent(now)
        self._expire()
        entries = self._window.entries()[: MAX_ANCHORS[settings.method]]
        entries.sort(key=lambda entry: entry.raw)  # a joint bound is on the first ones
        time = max((entry.when.time + entry.when.doubt for entry in entries), default=now)
        if abs(time + self._delay - now) > self._latency or silent:
            time = now
        self._time = time = time if self._time is None else max(time, self._time)
        if last and not self._unsolved and silent:
            return self._stale(last, time)
        self._unsolved = False
        problem = state_problem(entries, time, settings, self._outlier_is_an_anchor())
        recent = self._recent.table(entries, time) if problem else None
        return Job(
            time,
            settings,
            self._options,
            entries,
            problem,
            self._window,
            silent,
            recent,
            last.guess if last else None,
        )

    def conclude(self, job: Job, answer: Answer) -> Estimate | None:
        """Learn which ranges matter and which are wrong. None if a reset has overtaken the job."""
        if job.window is not self._window:
            return None
        solution, entries = answer.solution, job.entries
        region = solution.region
        suspects = [entries[index] for index in region.suspects]
        for entry in suspects:
            entry.doubted = True
        if self._window.history:
            self._window.history = [entry for entry in self._window.history if not entry.doubted]
        if solution.binding is not None and not job.settings.max_outliers:
            for entry, binding in zip(entries, solution.binding.tolist(), strict=True):
                entry.binding = binding
        by_time = sorted(entries, key=lambda entry: entry.when.time)
        latest = list({entry.anchor: entry for entry in by_time}.values())
        latest.sort(key=lambda entry: entry.anchor)
        suspected = tuple(sorted({entry.anchor for entry in suspects}))
        for name in self.anchors.known.keys() & suspected:
            self.anchors.known[name].suspected += 1
        if region.status is Status.INCONSISTENT:
            self._recover(latest)
        else:
            self._contradicted = None
        self._last = Estimate(
            job.time, region, job.settings, tuple(latest), suspected, answer.guess
        )
        return self._stale(self._last, job.time) if job.silent else self._last

    def _adopt(self, settings: Settings) -> None:
        self.settings = settings
        self.anchors.configure(settings)
        self._options = Options(settings.method, normals(settings), settings.refine)
        self._latency = round(settings.input.max_latency * SECOND)
        self._delay = round(settings.input.delay * SECOND)
        if settings.anchors and all(anchor.position for anchor in settings.anchors.values()):
            self._warn_of_shortage(len(settings.anchors))

    def _forget_raw_ranges(self) -> None:
        self._smoothers: dict[str, Smoother] = {}
        self._recent = Recent()

    def _expire(self) -> None:
        """With smoothing, a fault leaves with the window even if its anchor then falls silent."""
        settings, latest = self.settings, list(self._window.latest.values())
        rule = settings.smoothing
        if rule.size > 1 and latest:
            since = max(entry.when.time for entry in latest) - rule.size * rule.max_gap * SECOND
            old = [e for e in latest if e.when.time < since and not settings.anchor_speed(e.anchor)]
            if old and len(latest) - len(old) > settings.dimension + settings.max_outliers:
                self._window.discard(old)

    def _advance(self, now: int) -> None:
        if self._now is not None and now < self._now - JITTER:
            self.restart(now)
        self._now = now if self._now is None else max(self._now, now)

    def _outlier_is_an_anchor(self) -> bool:
        rule, outliers = self.settings.window.outlier, self.settings.max_outliers
        if rule == 'auto':  # unless every anchor could then be wrong
            return 0 < outliers < self.anchors.count_ranging()
        return rule == 'anchor' and outliers > 0

    def _add_range(self, reading: Reading, received: int) -> Entry | None:
        settings, name = self.settings, reading.anchor
        known, when = self.anchors.known.get(name), None
        if fault := self.anchors.range_fault(reading):
            self.notices.report(*fault)
        elif known:
            when = known.range_stamps.span(reading.stamp, received, self._latency, self._jumped)
            when = when and Span(when.time - self._delay, when.doubt)
        place, limits = when and self.anchors.place(name, when), settings.error_limits(name)
        if not (known and when and place and limits):
            if known:
                known.rejected += 1
            return None

        measured = (reading.range - settings.anchor(name).range_offset) / settings.range_scale
        entry = self._entry(name, measured, limits, when, place)
        self._recent.add(entry, measured, limits)
        # An ellipsoid bounds one range from each anchor, and says nothing of earlier ones.
        size = 0 if settings.noise.shape else settings.window.size
        self._window.add(entry, size, settings.max_speed)
        known.hear(received)
        self._heard, self._unsolved = received, True
        if known.accepted == 20 and not self._window.history:  # by now the others have reported
            self._warn_of_shortage(len(self._window.latest))
        return entry

    def _entry(
        self, name: str, measured: float, limits: tuple[float, float], when: Span, place: Place
    ) -> Entry:
        """Smooth a corrected range, and bound it."""
        settings, (low, high), raw = self.settings, limits, False
        if settings.smoothing.size > 1:
            speed = settings.max_speed + settings.anchor_speed(name)
            if name not in self._smoothers:
                self._smoothers[name] = Smoother(settings.smoothing, speed)
            if smoothed := self._smoothers[name].add(when.time, measured):
                travel = speed * smoothed.lag
                measured, low, high = smoothed.range, low - travel, high + travel
            else:
                error = settings.smoothing.raw_error or 0.0
                low, high, raw = min(low, -error), max(high, error), True
        offset = settings.anchor(name).range_offset / settings.range_scale
        rounding = _FLOAT32 * abs(measured + offset) + 1e-9
        near, far = measured - high - rounding, measured - low + rounding
        if settings.coherent:
            near = max(near, -limits[0])
        return Entry(name, measured, near, far, when, place, raw)

    def _add_pose(self, pose: Pose, received: int) -> None:
        settings, name = self.settings, pose.anchor
        if settings.anchor(name).position:
            return
        if fault := self.anchors.pose_fault(pose):
            self.notices.report(*fault)
            return
        known = self.anchors.enrol(name)
        if known is None:
            self.notices.report('too many anchors', f'{name!r} is beyond the limit of {MAX_KNOWN}')
            return
        speed, trajectory = settings.anchor_speed(name), known.trajectory
        if speed and pose.stamp and pose == known.last_pose:  # a repeat is no news of its motion
            return
        known.last_pose = pose
        when: Span | None
        if speed or (pose.stamp is not None and abs(pose.stamp - received) <= self._latency):
            when = known.pose_stamps.span(pose.stamp, received, self._latency, self._jumped)
        else:  # the pose of an anchor that stays put may be as old as it likes
            when = between(received - self._latency, received)
        if when is None:
            return
        since = trajectory.newest if trajectory else when.time
        trajectory.add(when, pose.position)
        pace = trajectory.pace(settings.position_error(name))
        if pace > 1.05 * speed + 1e-3:
            self.notices.report(
                'anchor too fast',
                f'the poses of {name!r} move at {pace:.2f} m/s; raise anchor_max_speed from '
                f'{speed:g}, or anchor_position_error if they only jitter',
            )
        for entry in self._window.entries():  # the new pose may be nearer in time
            if entry.anchor == name and entry.when.time > since and not entry.pinned:
                entry.place = self.anchors.place(name, entry.when) or entry.place

    def _warn_of_shortage(self, count: int) -> None:
        settings = self.settings
        if shortage := outlier_shortage(settings.max_outliers, count, settings.dimension):
            self.notices.report('too few anchors', shortage)

    def _stale(self, last: Estimate, now: int) -> Estimate:
        if last.region.is_empty:
            return replace(last, time=now)
        margin = last.settings.max_speed * (now - last.time) / SECOND
        corners = workspace_corners(last.settings)
        return replace(last, time=now, region=grown(last.region, margin, *corners, Status.STALE))

    def _recover(self, latest: list[Entry]) -> None:
        """If a whole new round of ranges has not ended a contradiction, drop what came before."""
        self.notices.report(
            'ranges contradict each other',
            'an error, a speed or a position is beyond its stated bound',
        )
        for entry in latest:
            entry.doubted = True
        held, known = self._window.entries(), self.anchors.known
        if self._contradicted is not None:
            old = [entry for entry in held if entry in self._contradicted]
            awaited = (known[e.anchor] for e in latest if e in old and e.anchor in known)
            if any(anchor.is_live(self._now or 0, self.settings.timeout) for anchor in awaited):
                return
            self._window.discard(old)
        self._contradicted = set(held)
