"""End quietly on Ctrl-C, a kill or a hang-up, and leave no scratch file behind."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

INTERRUPTED = 130


def exiting() -> AbstractContextManager[None]:
    """Exit at once. For imports, which have nothing to clean up and garble an exception."""
    return _handled_by(lambda *_: os._exit(INTERRUPTED))


@contextmanager
def unwinding() -> Iterator[None]:
    """Raise KeyboardInterrupt, whatever a library makes of it on the way out."""
    received = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if not isinstance(sys.exc_info()[1], KeyboardInterrupt):  # let the cleaning up finish
            raise KeyboardInterrupt

    try:
        with _handled_by(interrupt):
            yield
    except Exception:
        if received:
            raise KeyboardInterrupt from None
        raise


@contextmanager
def _handled_by(handler: Callable[[int, object], object]) -> Iterator[None]:
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
