"""When was this measured? A stamp is believed only as far as the clock supports it."""

from dataclasses import dataclass
from typing import NamedTuple

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.notices import Notices, Trouble

JITTER = SECOND // 20
"""A clock that goes back by more than this has jumped."""
_MOST_AHEAD = SECOND
_MOST_BEHIND = 3600 * SECOND


class Span(NamedTuple):
    """An event lies within `doubt` of `time`."""

    time: int
    doubt: int = 0

    def seconds_from(self, moment: int) -> float:
        """The longest that the event can be from a moment, before or after it."""
        return (abs(moment - self.time) + self.doubt) / SECOND

    def is_after(self, other: 'Span') -> bool:
        """Beyond doubt, so that a stamp from the future cannot shut out the ones that follow."""
        return self.time - self.doubt > other.time + other.doubt


def between(earliest: int, latest: int) -> Span:
    return Span((earliest + latest) // 2, (latest - earliest + 1) // 2)


@dataclass
class Clock:
    """The tracker's own time, by which stamps are judged."""

    notices: Notices
    latency: int = 0
    """`input.max_latency`"""
    now: int = -(2**63)
    jumped: int | None = None
    """When it last went back."""


class Stamps:
    """Judges the stamps of one stream: odometry, one anchor's ranges, or its poses."""

    def __init__(self, stream: str, clock: Clock) -> None:
        self._stream, self._clock, self._distrusted = stream, clock, False

    def span(self, stamp: int | None, received: int) -> Span | None:
        """None if the message must be skipped."""
        latency, jumped = self._clock.latency, self._clock.jumped
        by_receipt = between(received - latency, received)
        if stamp is None:
            return by_receipt
        ahead = stamp - received
        if stamp == 0 and ahead:
            self._report('stamp of 0', 'using the time of receipt and input.max_latency')
            return by_receipt
        if abs(ahead) <= latency:
            self._distrusted = False
            return Span(stamp)
        side = f'{abs(ahead) / SECOND:.3f} s {"ahead of" if ahead > 0 else "behind"} the clock'
        if -_MOST_BEHIND <= ahead <= _MOST_AHEAD:
            # A slow link and a skewed clock look alike, so allow for both.
            self._distrusted = False
            self._report('stamp beyond input.max_latency', f'{side}, which widens the region')
            return between(min(stamp, received - latency), max(stamp, received))

        # A run of such stamps is another clock. One alone may be an old message that came late.
        from_before_jump = ahead > 0 and jumped is not None and received - jumped < SECOND
        skip = from_before_jump or not self._distrusted
        self._distrusted = not from_before_jump
        self._report(
            'stamp on another clock',
            f'{side}; if that lasts, the time of receipt is used. Check use_sim_time, or set '
            'input.stamp to receipt',
        )
        return None if skip else by_receipt

    def _report(self, kind: str, detail: str) -> None:
        self._clock.notices.report(Trouble(kind, f'{self._stream}: {detail}'))
