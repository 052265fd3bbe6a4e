"""Count what goes wrong, and say so without flooding the log."""

import time
from collections import Counter
from collections.abc import Callable

Fault = tuple[str, str]
"""A fixed phrase, and the details."""


class Notices:
    """Each kind of trouble is passed to `warn` at once, and then every `period` seconds at most."""

    def __init__(self, warn: Callable[[str], object], period: float = 10.0) -> None:
        self.counts: Counter[str] = Counter()
        """By kind. Kinds are fixed phrases, so this cannot grow with the input."""
        self._warn, self._period = warn, period
        self._said: dict[str, float] = {}

    def report(self, kind: str, detail: str) -> None:
        self.counts[kind] += 1
        now = time.monotonic()
        if kind not in self._said or now - self._said[kind] >= self._period:
            self._said[kind] = now
            count = self.counts[kind]
            self._warn(f'{kind}: {detail}' + (f' ({count} so far)' if count > 1 else ''))


QUIET = Notices(lambda _: None)
"""For a second pass over what has been reported already."""
