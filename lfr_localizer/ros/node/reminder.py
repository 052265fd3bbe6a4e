"""Warn of a trouble that lasts, ever less often."""

import math
import re
import time
from collections.abc import Callable

_SHORTEST, _LONGEST = 10.0, 600.0


class Reminder:
    """The pause between warnings doubles for as long as the cause stays the same."""

    def __init__(self, subject: str, warn: Callable[[str], object]) -> None:
        self._subject, self._warn = subject, warn
        self._cause, self._said, self._pause = '', -math.inf, _SHORTEST

    def update(self, trouble: str) -> None:
        """Give it what is wrong now, or nothing."""
        cause, now = re.sub(r'\d+', '', trouble), time.monotonic()  # a higher count is no news
        if cause != self._cause:
            self._cause, self._pause = cause, _SHORTEST
        if trouble and now - self._said >= self._pause:
            self._said, self._pause = now, min(2 * self._pause, _LONGEST)
            self._warn(f'{self._subject}: {trouble}')
