"""Report trouble that does not stop the work, without flooding the log.

What stops a command is an `InputError`. Everything else is a `Trouble`.
"""

import re
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

_LONGEST_PAUSE = 600.0
"""Seconds. A trouble that lasts is repeated at least this often."""


class Trouble(NamedTuple):
    """Something that went wrong, and that the user should hear of."""

    kind: str
    """A fixed phrase, such as 'range dropped', or the name of the file at fault."""
    detail: str
    """What was seen, and if possible what to do about it."""
    can_explain_contradictions: bool = False
    """Whether it would make ranges contradict each other, as a wrong unit does."""

    def __str__(self) -> str:
        return ': '.join(filter(None, (self.kind, self.detail)))


@dataclass
class _LastWarning:
    """When a kind of trouble was last passed on, and how long to wait before the next time."""

    time: float
    cause: str
    pause: float


class Notices:
    """Counts troubles, and passes each kind on at once and then ever less often.

    Args:
        warn: Called with one line of text for each warning.
        period: The least time between two warnings of one kind, in seconds. The pause doubles
            for as long as the trouble lasts, and its cause stays the same.
    """

    def __init__(self, warn: Callable[[str], object], period: float = 10.0) -> None:
        self.counts: Counter[str] = Counter()
        """By kind. Kinds are fixed phrases, so this cannot grow with the input."""
        self._warn = warn
        self._period = period
        self._last: dict[str, _LastWarning] = {}
        self._last_seen: dict[str, float] = {}

    def report(self, trouble: Trouble) -> None:
        """Count a trouble, and warn of it unless its kind was warned of a moment ago."""
        self.counts[trouble.kind] += 1
        now = time.monotonic()
        cause = re.sub(r'\d+', '', trouble.detail)  # another number is not another cause
        last = self._last.get(trouble.kind)
        has_lasted = now - self._last_seen.get(trouble.kind, now) < self._period
        self._last_seen[trouble.kind] = now
        pause = last.pause if last and last.cause == cause and has_lasted else self._period
        if last and now - last.time < pause:
            return
        next_pause = max(self._period, min(2 * pause, _LONGEST_PAUSE))
        self._last[trouble.kind] = _LastWarning(now, cause, next_pause)
        count = self.counts[trouble.kind]
        self._warn(f'{trouble} ({count} so far)' if count > 1 else str(trouble))


QUIET = Notices(lambda _: None)
"""For a second pass over what has been reported already."""
