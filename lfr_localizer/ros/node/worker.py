"""Run one task away from the callbacks, with no queue."""

import threading
from collections.abc import Callable

_PATIENCE = 0.5


class Worker:
    """Requests made during a run merge into one more run, which sees the newest data."""

    def __init__(
        self, task: Callable[[], object], on_error: Callable[[BaseException], object]
    ) -> None:
        self.merged = 0
        """How many requests found another already pending."""
        self.stopped = False
        self._task, self._on_error = task, on_error
        self._pending = threading.Event()
        self._thread = threading.Thread(target=self._serve, name='lfr_worker', daemon=True)
        self._thread.start()

    def request(self) -> None:
        if self._pending.is_set():
            self.merged += 1
        else:
            self._pending.set()

    def stop(self) -> None:
        """Wait briefly for a run to end. A longer one is left to finish alone."""
        self.stopped = True
        self._pending.set()
        self._thread.join(_PATIENCE)

    def _serve(self) -> None:
        while self._pending.wait():
            self._pending.clear()
            if self.stopped:
                return
            try:
                self._task()
            except BaseException as error:  # a panic in a solver is not an Exception
                self._on_error(error)
