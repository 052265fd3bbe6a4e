"""Rerun the paper's experiments on all cores, and write their table and figures."""

import csv
import multiprocessing
import os
import signal
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from lfr_localizer.export.atomic import atomic
from lfr_localizer.paper import figures
from lfr_localizer.paper.trials import METHODS, Trial, TrialResult, run_trial

_TIMING_LEVEL = 0.2
_BYTES_PER_WORKER = 3 * 2**30


def plan(seed: int, quick: bool) -> tuple[list[Trial], list[Trial]]:
    """The trials of the gain experiment, and of the timing experiment."""
    instances, levels, draws, most_anchors = (100, 12, 1, 6) if quick else (100, 30, 3, 10)
    gain = [
        Trial(seed, instance, float(level), draw)
        for level in np.linspace(0.05, 0.95, levels)
        for instance in range(instances)
        for draw in range(draws)
    ]
    timing = [
        Trial(seed, instance, _TIMING_LEVEL, count=count)
        for count in range(most_anchors, 0, -1)
        for instance in range(2 if quick or count > 6 else 10)  # large ones take minutes each
    ]
    return gain, timing


def run(folder: Path, gain_trials: list[Trial], timing_trials: list[Trial]) -> list[str]:
    """Write the results into `folder`, and return the lines of a summary."""
    folder.mkdir(parents=True, exist_ok=True)
    cores = len(os.sched_getaffinity(0))
    memory = os.sysconf('SC_PAGE_SIZE') * os.sysconf('SC_PHYS_PAGES')
    gains = _run_all(gain_trials, 'gain', cores)
    timings = _run_all(timing_trials, 'timing', max(min(cores, memory // _BYTES_PER_WORKER), 1))
    _write_table(folder / 'results.csv', {'gain': gains, 'timing': timings})
    by_level: dict[float, list[TrialResult]] = {}
    for result in gains:
        by_level.setdefault(result.trial.level, []).append(result)
    drawings = {
        'gain': figures.gain(by_level),
        'examples': figures.examples(by_level),
        'timing': figures.timing(timings),
        'octagon': figures.octagon(gain_trials[0].seed),
    }
    for name, figure in drawings.items():
        with atomic(folder / f'{name}.png') as scratch:
            figure.savefig(scratch, dpi=110)
    return _summary(by_level, gains + timings)


def _run_all(trials: list[Trial], name: str, workers: int) -> list[TrialResult]:
    with multiprocessing.get_context('spawn').Pool(workers, _start_worker) as pool:
        return list(tqdm(pool.imap(run_trial, trials), name, len(trials), disable=None))


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the pool
    threadpool_limits(1)


def _write_table(path: Path, experiments: dict[str, list[TrialResult]]) -> None:
    trial_columns = ['experiment', 'seed', 'instance', 'level', 'draw', 'anchors', 'grid_area']
    method_columns = ['method', 'area', 'gain', 'seconds', 'fallback', 'missed_target']
    with atomic(path) as scratch, scratch.open('w', newline='') as file:
        table = csv.writer(file)
        table.writerow(trial_columns + method_columns)
        for name, results in experiments.items():
            for each in results:
                trial = [name, *vars(each.trial).values(), each.grid_area]
                for method in METHODS:
                    figures_of = [each.areas[method], each.gain(method), each.seconds[method]]
                    flags = [int(each.fallbacks[method]), int(each.misses[method])]
                    table.writerow([*trial, method, *figures_of, *flags])


def _summary(by_level: dict[float, list[TrialResult]], results: list[TrialResult]) -> list[str]:
    lines = ['level   mean G: lfr_full     lfr   mean area: sdp  lfr_full       lfr']
    for level, group in by_level.items():
        full, fast = (np.nanmean([each.gain(method) for each in group]) for method in METHODS[1:])
        areas = (np.mean([each.areas[method] for each in group]) for method in METHODS)
        row = f'{level:5.3f} {full:18.2f} {fast:7.2f}       '
        lines.append(row + ''.join(f'{area:10.4f}' for area in areas))
    for method in METHODS:
        fallbacks = sum(each.fallbacks[method] for each in results)
        misses = sum(each.misses[method] for each in results)
        lines.append(
            f'{method}: {fallbacks} fallbacks and {misses} missed targets in {len(results)} trials'
        )
    undefined = sum(each.grid_area == 0 for group in by_level.values() for each in group)
    lines.append(f'{undefined} trials have no G, because no grid point is feasible')
    return lines
