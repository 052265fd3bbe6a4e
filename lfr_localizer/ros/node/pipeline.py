"""The running localizer: callbacks feed the tracker, and a worker solves and publishes."""

import threading
import time
from dataclasses import replace

from rclpy.node import Node

from lfr_localizer.core.region import Status
from lfr_localizer.decoding.readings import Item, Odometry, Pose
from lfr_localizer.decoding.static_transforms import is_foreign
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.ros.node.broadcaster import Broadcaster
from lfr_localizer.ros.node.clock import ClockWatch
from lfr_localizer.ros.node.correction import Correction
from lfr_localizer.ros.node.diagnostics import Diagnostics, Health
from lfr_localizer.ros.node.inputs import Subscriptions
from lfr_localizer.ros.node.outputs import Outputs
from lfr_localizer.ros.node.robot_frames import RobotFrames
from lfr_localizer.ros.node.worker import Worker
from lfr_localizer.ros.support import STEADY
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.estimate import TargetEstimate
from lfr_localizer.tracking.estimation.job import Job
from lfr_localizer.tracking.tracker import Tracker

_HEARTBEAT = 0.25
"""Seconds between regions while no range comes."""
_DISCOVERY_SECONDS = 4.0
"""Silence is no trouble until DDS has had so long to find the publishers."""


class Pipeline:
    """Lives while the node is active. The lock guards the tracker, and never spans a solve."""

    def __init__(self, node: Node, settings: Settings, outputs: Outputs) -> None:
        self._node, self._outputs, self._clock = node, outputs, node.get_clock()
        self._lock, self._clock_watch = threading.Lock(), ClockWatch(node)
        self._notices = Notices(lambda text: node.get_logger().warning(text))
        self._errors = Notices(lambda text: node.get_logger().error(text))
        self._lasting = Notices(lambda text: node.get_logger().warning(text))
        """Troubles that are found anew every second, so that their counts mean nothing."""
        self._frames = RobotFrames(node, self._retune)
        self._tracker = Tracker(self._frames.configure(settings), self._notices)
        self._correction = Correction()
        self._inputs = Subscriptions(node, self._receive, self._notices)
        self._inputs.configure(settings)
        self._broadcaster = Broadcaster(node, lambda: self._correction)
        self._broadcaster.configure(settings)
        self._diagnostics = Diagnostics(node)
        self._last: TargetEstimate | None = None
        self._datum: tuple[float, ...] = ()
        self._started, self._solve_seconds, self._updates = time.monotonic(), 0.0, 0
        self._worker = Worker(self._update, self._survive)
        self._timers = [
            node.create_timer(_HEARTBEAT, self._beat, clock=STEADY),
            node.create_timer(1.0, self._report, clock=STEADY),
        ]

    def configure(self, settings: Settings) -> None:
        self._inputs.configure(settings)
        self._broadcaster.configure(settings)
        self._retune(self._frames.configure(settings))

    def _retune(self, settings: Settings) -> None:
        with self._lock:
            self._tracker.configure(settings, self._now())
        self._worker.request()

    def reset(self) -> None:
        with self._lock:
            self._tracker.reset()
            self._correction = Correction()
        self._worker.request()

    def close(self) -> None:
        self._inputs.close()
        self._frames.close()
        self._worker.stop()
        self._broadcaster.close()
        self._diagnostics.close()
        self._clock_watch.close()
        for timer in self._timers:
            self._node.destroy_timer(timer)

    def _now(self) -> int:
        """The node's time, after following any jump back. Call it with the lock held."""
        went_back, now = self._clock_watch.went_back(), self._clock.now().nanoseconds
        if went_back:
            self._tracker.restart(now)
            self._correction = Correction()
        return now

    def _receive(self, items: list[Item], waited: int) -> None:
        """Feed the tracker what one message held. It lay in a queue for `waited` nanoseconds."""
        items = list(map(self._frames.of_base, items))
        with self._lock:
            now = self._now()
            if now == 0:  # simulated time has not begun; a latched pose will not come again
                items = [item for item in items if isinstance(item, Pose)]
            measurements = [self._tracker.add(item, now, waited) for item in items]
            settings = self._tracker.settings
            for item in items:
                if isinstance(item, Odometry) and not is_foreign(item, settings):
                    self._correction.follow(item, now, settings)
            if any(measurements):
                self._worker.request()

    def _update(self) -> None:
        """Find a region and publish it. This runs on the worker's thread."""
        start = time.perf_counter()
        with self._lock:
            now = self._now()
            if now == 0:
                return
            prepared = self._tracker.prepare(now)
            is_overdue = self._is_overdue(now)
        estimate = self._solve(prepared, start) if isinstance(prepared, Job) else prepared
        if estimate and not self._worker.stopped:
            self._last = estimate if is_overdue else self._between_pings(estimate)
            self._updates += 1
            self._outputs.publish(self._last)

    def _solve(self, job: Job, start: float) -> TargetEstimate | None:
        """None if a reset has overtaken the job."""
        answer = job.solve()
        with self._lock:
            estimate = self._tracker.conclude(job, answer)
            if estimate:
                self._correction.adopt(estimate)
        self._solve_seconds = time.perf_counter() - start
        return estimate

    def _is_overdue(self, now: int) -> bool:
        """Whether the ranges have stopped for longer than is usual, even for a slow sensor."""
        cadence = self._tracker.cadence
        return cadence.is_silent(now, cadence.longest_pause)

    def _between_pings(self, estimate: TargetEstimate) -> TargetEstimate:
        """With contact not lost, the region of a target that stays put is not STALE."""
        region, last = estimate.region, self._last
        if region.status is not Status.STALE or estimate.settings.max_speed:
            return estimate
        if last is None or last.region.is_empty:
            return estimate
        return replace(estimate, region=replace(region, status=last.region.status))

    def _survive(self, error: BaseException) -> None:
        self._errors.report(Trouble('update failed', f'{type(error).__name__}: {error}'))

    def _beat(self) -> None:
        self._inputs.follow_latched_poses()
        self._announce_datum()
        if self._tracker.is_silent(self._clock.now().nanoseconds):
            self._worker.request()

    def _announce_datum(self) -> None:
        settings = self._tracker.settings
        if settings.geo.datum != self._datum:
            latitude, longitude = self._datum = settings.geo.datum
            self._node.get_logger().info(
                f'datum: frame {settings.frame_id} has its origin at latitude {latitude}, '
                f'longitude {longitude}'
            )

    def _report(self) -> None:
        now = self._clock.now().nanoseconds
        trouble, settings, extras = self._trouble(now), self._tracker.settings, {}
        if settings.odometry.topic:
            extras['odometry'] = self._inputs.why_no_odometry()
        if settings.tf.publish:
            extras['transform'] = self._broadcaster.why_silent()
        if time.monotonic() - self._started > _DISCOVERY_SECONDS:
            for subject, cause in {'new region': trouble, **extras}.items():
                if cause:
                    self._lasting.report(Trouble(f'no {subject}', cause))
        health = Health(
            self._last,
            trouble,
            self._solve_seconds,
            self._updates,
            self._worker.merged,
            self._notices.counts + self._errors.counts,
            extras,
        )
        self._diagnostics.publish(now, health, self._tracker)

    def _trouble(self, now: int) -> str:
        """Why no region is coming from new ranges, if none is."""
        if now == 0:
            return 'use_sim_time is set, but nothing has been published on /clock'
        if self._tracker.is_silent(now) and self._is_overdue(now):
            return self._inputs.why_silent()
        if self._last and self._last.region.status == 'NO_DATA':
            return f'only {self._last.used} report, and max_outliers allows them all to be wrong'
        if self._last and self._last.region.status == 'INCONSISTENT':
            return 'the ranges contradict each other; check the noise bounds, speeds and positions'
        return ''
