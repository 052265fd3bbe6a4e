"""/diagnostics: one status for the localizer, and one for each anchor."""

from collections.abc import Mapping
from dataclasses import dataclass

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from lfr_localizer.core.region import Status
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.ros.support import BUILD
from lfr_localizer.tracking.anchors import Known
from lfr_localizer.tracking.tracker import Estimate, Tracker

_LEVELS = {Status.OK: DiagnosticStatus.OK, Status.INCONSISTENT: DiagnosticStatus.ERROR}


@dataclass(frozen=True)
class Health:
    last: Estimate | None
    trouble: str
    solve_seconds: float
    updates: int
    skipped_updates: int
    counts: Mapping[str, int]
    """Of each kind of notice."""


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
            **health.counts,
        }
        message = ': '.join(filter(None, [status.name, health.trouble]))
        statuses = [
            self._status('region', _LEVELS.get(status, DiagnosticStatus.WARN), message, figures)
        ]
        suspected = health.last.suspected if health.last else ()
        for name, known in tracker.anchors.known.items():
            if known.accepted or known.rejected or name in tracker.settings.anchors:
                live = known.is_live(now, tracker.settings.timeout)
                statuses.append(self._anchor(name, known, now, live, name in suspected))
        self._publisher.publish(DiagnosticArray(header=BUILD.header(now, ''), status=statuses))

    def _anchor(
        self, name: str, known: Known, now: int, live: bool, suspected: bool
    ) -> DiagnosticStatus:
        figures = {
            'rate_hz': f'{1 / known.period if live and known.period else 0:.2f}',
            'age_s': 'inf' if known.heard is None else f'{(now - known.heard) / SECOND:.3f}',
            'accepted': known.accepted,
            'rejected': known.rejected,
            'suspected': suspected,
            'times_suspected': known.suspected,
        }
        message = 'suspected' if suspected else 'ranging' if live else 'silent'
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
