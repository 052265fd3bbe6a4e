"""Choose the constants of the calibration's rule with one site left out, and score that site.

Usage: python benchmarks/constants.py DATASETS. It takes about half an hour on two cores.

Each constant is tried alone at a lower and a higher value. The other sites choose the value with
the smallest regions, at the least margin with which all their pairs hold. The chosen values are
then used together, with the margin that the other sites need, and 5 % more.
"""

import contextlib
import functools
import io
import math
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from recordings import PAIRS, Pair, Run, runs_of
from threadpoolctl import threadpool_limits

from lfr_localizer.calibration import fit
from lfr_localizer.calibration.bounds import copies
from lfr_localizer.calibration.bounds import likelihood as fitting
from lfr_localizer.calibration.playback import Stop, stops
from lfr_localizer.calibration.reference.reference import Reference
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.cli import make_parser
from lfr_localizer.cli.inputs import RunInputs
from lfr_localizer.core.arrays import Array
from lfr_localizer.core.constraints import likelihood as cost
from lfr_localizer.core.region import Region
from lfr_localizer.core.solve import solve
from lfr_localizer.notices import QUIET
from lfr_localizer.settings.parameters import parse
from lfr_localizer.tracking.constraints import likelihood as stating
from lfr_localizer.tracking.history import earlier

OTHER_VALUES = {
    'FREEDOM': (3, 6),
    'LONG_WIDTH': (1.4, 2.2),
    '_SIGMA_OF_A_MOVE': (0.5, 1),
    'RANGES_PER_LINK': (3, 8),
    '_USEFUL_TRAVEL': (1, 4),
    '_LEAST_SECONDS': (0.25, 1),
    'HELD_PERCENT': (99, 99.8),
    'DRIFT_SHARE': (0.1, 0.4),
    'DRIFT_METRES': (0.02, 0.05),
    'ELSEWHERE': (0, 1),
    'DOUBT_WITHOUT_TRUTH': (1, 1.5),
    '_COMMON_GAIN': (1.5, 4),
    '_NEGLIGIBLE_COMMON': (0.4, 0.8),
}
MODULES = cost, stating, earlier, copies, fitting
MARGINS = np.array([0.7, 0.85, 1, 1.15, 1.3, 1.5, 1.8, 2.2, 3])
WANTED = {True: 0.995, False: 0.99}
"""The share held, with a truth and with none."""
COPIED, SCORED, MEASURED = 600, 800, 25
"""How many updates."""

Changes = tuple[tuple[str, float], ...]
Values = dict[str, object]


class Case(NamedTuple):
    pair: Pair
    with_truth: bool
    first: Samples
    known: Values
    second: Samples
    anchors: Values
    """Those of the second run."""


class Trial(NamedTuple):
    """How one case does at any margin."""

    held: Array
    """At each of `MARGINS`."""
    sizes: Array
    """The medians at margins of 1 and 1.5."""
    least_margin: float

    def size(self, margin: float) -> float:
        return float(self.sizes[0] * (self.sizes[1] / self.sizes[0]) ** math.log(margin, 1.5))


def read(pair: Pair, run: Run, stated: list[str], *, with_truth: bool) -> tuple[Samples, Values]:
    words = ['calibrate', *run.words(pair, with_truth=with_truth), *stated, '-o', 'unused']
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        inputs = RunInputs(make_parser().parse_args(words))
        inputs.load()
    reference, truth = Reference(inputs.log, inputs.given, QUIET), inputs.truth
    samples = reference.from_truth(truth, inputs.true_yaw) if truth else reference.from_ranges()
    return samples, fit.with_motion(samples, reference.known)


def load(datasets: Path, pair: Pair, with_truth: bool) -> Case:
    with tempfile.TemporaryDirectory() as scratch:
        runs = runs_of(pair, datasets / pair.site, Path(scratch))
        stated = pair.stated(with_truth=with_truth)
        first, known = read(pair, runs[0], stated, with_truth=with_truth)
        delayed = [*stated, f'-pinput.delay:={known["input.delay"]}']
        second, values = read(pair, runs[1], delayed, with_truth=True)
    anchors = {name: value for name, value in values.items() if name.endswith('.position')}
    return Case(pair, with_truth, first, known, second, anchors)


@contextlib.contextmanager
def changed(changes: Changes) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for name, value in changes:
            for module in (each for each in MODULES if hasattr(each, name)):
                stack.enter_context(mock.patch.object(module, name, value))
        yield


def region_at(stop: Stop, margin: float) -> Region:
    statement = stop.job.statement
    (bound,) = statement.problem.constraints
    problem = replace(statement.problem, constraints=(replace(bound, level=margin * bound.level),))
    return solve(problem, statement.options).region


def margins_that_miss(stop: Stop, samples: Samples) -> int:
    """How many of `MARGINS` lose the truth. Only an update that breaks its bound is solved."""
    problem = stop.job.statement.problem
    (bound,), point = problem.constraints, samples.targets[stop.row, : problem.dimension]
    if not bound.misfit().is_outvoted:
        return len(MARGINS)
    pose = np.append(np.pad(point, (0, 3 - len(point))), np.nan_to_num(samples.yaws[stop.row]))
    for count, margin in enumerate(MARGINS):
        is_kept = bound.excess(pose) <= margin * bound.level
        if is_kept or any(part.contains(point) for part in region_at(stop, margin).parts):
            return count
    return len(MARGINS)


def try_case(changes: Changes, case: Case) -> Trial:
    seconds = case.second.seconds
    rows = np.flatnonzero((np.diff(seconds, append=np.inf) > 0) & (seconds > seconds[0] + 1))
    with changed((*changes, ('MARGIN', 1))):
        settings = parse(fit.fit_parameters(case.first, case.known, COPIED).values | case.anchors)
        updates = list(stops(case.second, settings, rows[:: 1 + len(rows) // SCORED], 'scoring'))
        misses = np.array([margins_that_miss(each, case.second) for each in updates])
        some = updates[:: len(updates) // MEASURED]
        sizes = np.median([[region_at(each, m).size for m in (1, 1.5)] for each in some], axis=0)
    held = np.array([np.mean(misses <= count) for count in range(len(MARGINS))])
    rising = held + 1e-9 * MARGINS
    return Trial(held, sizes, float(np.interp(WANTED[case.with_truth], rising, MARGINS)))


def mean_size(trials: list[Trial]) -> float:
    """The geometric mean, at the least margin with which they all hold."""
    margin = max(each.least_margin for each in trials)
    return math.exp(np.mean([math.log(each.size(margin)) for each in trials]))


def main(datasets: Path) -> None:
    threadpool_limits(1)
    pool, pairs = Pool(), [pair for pair in PAIRS if (datasets / pair.site).exists()]
    cases = pool.starmap(load, [(datasets, pair, truth) for pair in pairs for truth in WANTED], 1)

    @functools.cache
    def trials(changes: Changes) -> list[Trial]:
        return pool.map(functools.partial(try_case, changes), cases, 1)

    def without(site: str, changes: Changes) -> list[Trial]:
        return [t for case, t in zip(cases, trials(changes), strict=True) if case.pair.site != site]

    for name, values in OTHER_VALUES.items():
        for value in values:
            ratio = mean_size(trials(((name, value),))) / mean_size(trials(()))
            print(f'{name} = {value}: {ratio:.2f} times the size, when all hold', flush=True)

    for site in dict.fromkeys(pair.site for pair in pairs):
        chosen: Changes = ()
        for name, values in OTHER_VALUES.items():
            options = [(), *(((name, value),) for value in values)]
            chosen += min(options, key=lambda option, site=site: mean_size(without(site, option)))
        margin = 1.05 * max(each.least_margin for each in without(site, chosen))
        print(f'\n# without {site}: margin {margin:.2f}, {dict(chosen)}')
        for case, trial in zip(cases, trials(chosen), strict=True):
            if case.pair.site == site:
                held = np.interp(margin, MARGINS, trial.held)
                what = *case.pair.runs, *case.pair.extras, 'truth' if case.with_truth else 'none'
                print(*what, f'{trial.size(margin):.3g}, held {held:.2%}', flush=True)


if __name__ == '__main__':
    main(Path(sys.argv[1]))
