"""When was this measured? A stamp is believed only as far as the clock supports it."""

from dataclasses import dataclass

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.tracking.measurement import TimeSpan

JITTER = SECOND // 20
"""A clock that goes back by more than this has jumped."""
_MOST_AHEAD = SECOND
_MOST_BEHIND = 3600 * SECOND
"""A stamp that is farther from the time of receipt than these is taken to be on another clock."""


@dataclass
class TrackerClock:
    """The tracker's own time, by which stamps are judged."""

    now: int = -(2**63)
    max_latency: int = 0
    """`input.max_latency`"""
    went_back_at: int | None = None


class Stamps:
    """Judges the stamps of one stream: the odometry, one anchor's ranges, or its poses."""

    def __init__(self, stream: str, clock: TrackerClock, notices: Notices) -> None:
        self._stream = stream
        self._clock = clock
        self._notices = notices
        self._was_on_another_clock = False

    def span(self, stamp: int | None, received: int) -> TimeSpan | None:
        """When a message was measured. None if it must be skipped."""
        earliest_by_receipt = received - self._clock.max_latency
        by_receipt = TimeSpan.between(earliest_by_receipt, received)
        if stamp is None:
            return by_receipt
        if stamp == 0 and received != 0:
            self._report('stamp of 0', 'using the time of receipt and input.max_latency')
            return by_receipt

        ahead = stamp - received
        if not -_MOST_BEHIND <= ahead <= max(_MOST_AHEAD, self._clock.max_latency):
            return by_receipt if self._may_use_receipt(ahead, received) else None
        self._was_on_another_clock = False
        if abs(ahead) <= self._clock.max_latency:
            return TimeSpan(stamp)
        # A slow link and a skewed clock look alike, so the span covers both.
        self._report(
            'stamp beyond input.max_latency', f'{_in_words(ahead)}, which widens the region'
        )
        return TimeSpan.between(min(stamp, earliest_by_receipt), max(stamp, received))

    def _may_use_receipt(self, ahead: int, received: int) -> bool:
        """A run of far stamps is another clock. One alone may be an old message that came late."""
        self._report(
            'stamp on another clock',
            f'{_in_words(ahead)}; if that lasts, the time of receipt is used. Check use_sim_time, '
            'or set input.stamp to receipt',
        )
        went_back_at = self._clock.went_back_at
        has_just_gone_back = went_back_at is not None and received - went_back_at < SECOND
        is_from_before_that = has_just_gone_back and ahead > 0
        is_a_run = self._was_on_another_clock and not is_from_before_that
        self._was_on_another_clock = not is_from_before_that
        return is_a_run

    def _report(self, kind: str, detail: str) -> None:
        self._notices.report(Trouble(kind, f'{self._stream}: {detail}'))


def _in_words(ahead: int) -> str:
    return f'{abs(ahead) / SECOND:.3f} s {"ahead of" if ahead > 0 else "behind"} the clock'
