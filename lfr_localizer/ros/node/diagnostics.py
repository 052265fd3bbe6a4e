"""/diagnostics: a status for the region, the odometry, the transform and each anchor."""

from collections.abc import Mapping
from dataclasses import dataclass

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from lfr_localizer.core.region import Status
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.ros.support import BUILD
from lfr_localizer.tracking.estimation.estimate import TargetEstimate
from lfr_localizer.tracking.intake.anchors import AnchorState
from lfr_localizer.tracking.tracker import Tracker

_LEVELS = {Status.OK: DiagnosticStatus.OK, Status.INCONSISTENT: DiagnosticStatus.ERROR}


@dataclass(frozen=True)
class Health:
    last: TargetEstimate | None
    trouble: str
    solve_seconds: float
    updates: int
    skipped_updates: int
    counts: Mapping[str, int]
    """Of each kind of notice."""
    extras: Mapping[str, str]
    """What is wrong, if anything, with each of odometry and the transform that is in use."""


class Diagnostics:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, '/diagnostics', 10)

    def close(self) -> None:
        self._node.destroy_publisher(self._publisher)

    def publish(self, now: int, health: Health, tracker: Tracker) -> None:
        if not self._publisher.get_subscription_count():
            return
        status = health.last.region.status if health.last else Status.NO_DATA
        figures = {
            'solve_time_ms': f'{1e3 * health.solve_seconds:.2f}',
            'updates': health.updates,
            'skipped_updates': health.skipped_updates,
            **_unknowns(health.last),
            **health.counts,
        }
        if datum := tracker.settings.geo.datum:
            figures['datum'] = ', '.join(map(repr, datum))
        trouble = health.trouble
        if not trouble and health.last and health.last.contradicts:
            trouble = health.last.contradiction.detail
        message = ': '.join(filter(None, [status.name, trouble]))
        level = _LEVELS.get(status, DiagnosticStatus.WARN)
        if status is Status.STALE and not health.trouble:  # between the pings of a slow sensor
            level = DiagnosticStatus.OK
        statuses = [self._status('region', level, message, figures)]
        for name, trouble in health.extras.items():
            level = DiagnosticStatus.WARN if trouble else DiagnosticStatus.OK
            statuses.append(self._status(name, level, trouble or 'OK', {}))
        suspected, blocked = (it.suspected, it.blocked) if (it := health.last) else ((), ())
        for name, known in tracker.anchors.known.items():
            if known.accepted or known.rejected or name in tracker.settings.anchors:
                is_between_pings = not known.cadence.is_silent(now, tracker.cadence.longest_pause)
                live = tracker.anchors.is_live(name, now) or is_between_pings
                tags = [tag for tag, anchor in blocked if anchor == name]
                statuses.append(self._anchor(name, known, now, live, name in suspected, tags))
        self._publisher.publish(DiagnosticArray(header=BUILD.header(now, ''), status=statuses))

    def _anchor(
        self,
        name: str,
        known: AnchorState,
        now: int,
        live: bool,
        suspected: bool,
        blocked_tags: list[str],
    ) -> DiagnosticStatus:
        period, last_heard = known.cadence.period, known.cadence.last_heard
        figures = {
            'rate_hz': f'{1 / period if live and period else 0:.2f}',
            'age_s': 'inf' if last_heard is None else f'{(now - last_heard) / SECOND:.3f}',
            'accepted': known.accepted,
            'rejected': known.rejected,
            'suspected': suspected,
            'times_suspected': known.suspected,
            'blocked': bool(blocked_tags),
        }
        message = 'suspected' if suspected else 'ranging' if live else 'silent'
        if blocked_tags and message == 'ranging':
            message = 'looks blocked' + f' from tag {", ".join(blocked_tags)}' * any(blocked_tags)
        level = DiagnosticStatus.OK if message == 'ranging' else DiagnosticStatus.WARN
        return self._status(f'anchor {name}', level, message, figures)

    def _status(
        self, name: str, level: bytes, message: str, figures: Mapping[str, object]
    ) -> DiagnosticStatus:
        owner = self._node.get_fully_qualified_name()
        values = [KeyValue(key=key, value=str(value)) for key, value in figures.items()]
        return DiagnosticStatus(
            level=level,
            name=f'{owner[1:]}: {name}',
            message=message,
            hardware_id=owner,
            values=values,
        )


def _unknowns(estimate: TargetEstimate | None) -> dict[str, str]:
    """What is known of the heading and of the scale, where they are estimated."""
    figures = {}
    if estimate and estimate.heading:
        figures['heading_span_rad'] = f'{estimate.heading.span:.3f}'
    if estimate and estimate.scale:
        figures['range_scale_min'], figures['range_scale_max'] = map(repr, estimate.scale)
    return figures
