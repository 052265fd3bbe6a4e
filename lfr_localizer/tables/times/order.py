"""Tell a clock that restarted from rows that are merely out of order."""

from dataclasses import dataclass, field
from itertools import pairwise

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tables.report import FileReport

_LEAST_RUN = 3
_MOST_RUNS, _MOST_SERIES = 100, 256


@dataclass
class _Run:
    """Rows of one series whose times do not go back."""

    line: int
    first: int
    last: int
    count: int = 1


@dataclass
class Order:
    """Rows may come in any order. But two long runs over the same times are two recordings."""

    _runs: dict[str, list[_Run]] = field(default_factory=dict)

    def add(self, series: str, time: int, line: int) -> None:
        if series not in self._runs and len(self._runs) >= _MOST_SERIES:
            return
        runs = self._runs.setdefault(series, [])
        if runs and time >= runs[-1].last:
            runs[-1].last = time
            runs[-1].count += 1
        elif len(runs) < _MOST_RUNS:
            runs.append(_Run(line, time, time))

    def add_to(self, report: FileReport) -> None:
        restarts = [
            (run.line, before.last, run.first)
            for runs in self._runs.values()
            if _LEAST_RUN * len(runs) <= sum(run.count for run in runs) and len(runs) < _MOST_RUNS
            for before, run in pairwise(runs)
            if min(before.count, run.count) >= _LEAST_RUN and _overlap(before, run)
        ]
        if restarts:
            line, last, first = min(restarts)
            report.warn(
                f'the time goes back by '
                f'{(last - first) / SECOND:.4g} s, over times already seen; if the clock '
                'restarted, split the file there',
                line=line,
                can_explain_contradictions=True,
            )


def _overlap(before: _Run, run: _Run) -> bool:
    """Return whether two runs share more time than a late row or two would explain."""
    shared = min(before.last, run.last) - max(before.first, run.first)
    return shared >= 1.5 * (before.last - before.first) / (before.count - 1) and shared > 0
