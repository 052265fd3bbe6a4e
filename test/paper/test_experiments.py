import csv

import clarabel
import numpy as np
from PIL import Image

from lfr_localizer.paper import experiments
from lfr_localizer.paper.trials import METHODS, Trial, run_trial

GAIN = [Trial(0, instance, level) for level in (0.1, 0.8) for instance in range(2)]
TIMING = [Trial(0, 0, 0.2, count=count) for count in (2, 1)]


def rows_in(folder):
    with (folder / 'results.csv').open() as file:
        return list(csv.DictReader(file))


def test_the_full_plan_is_the_papers():
    gain, timing = experiments.plan(seed=7, quick=False)
    levels = sorted({trial.level for trial in gain})
    assert len(set(gain)) == 100 * 30 * 3
    assert (len(levels), levels[0], levels[-1]) == (30, 0.05, 0.95)
    assert {trial.count for trial in timing} == set(range(1, 11))
    assert {trial.seed for trial in gain + timing} == {7}
    assert len(experiments.plan(seed=7, quick=True)[0]) <= len(gain) / 5


def test_a_run_writes_the_table_and_every_figure(tmp_path):
    summary = experiments.run(tmp_path / 'new', GAIN, TIMING)
    written = {path.name for path in (tmp_path / 'new').iterdir()}
    rows = rows_in(tmp_path / 'new')
    assert written == {'results.csv', 'gain.png', 'examples.png', 'timing.png', 'octagon.png'}
    for name in written - {'results.csv'}:
        with Image.open(tmp_path / 'new' / name) as image:
            assert np.ptp(np.asarray(image.convert('RGB')), axis=2).max() > 100  # data is in colour
    assert len(rows) == len(GAIN + TIMING) * len(METHODS)
    assert {row['method']: float(row['area']) for row in rows[:3]} == run_trial(GAIN[0]).areas
    assert 'lfr_full: 0 fallbacks and 0 missed targets in 6 trials' in summary


def test_fallbacks_are_counted_and_kept(tmp_path, monkeypatch):
    monkeypatch.delattr(clarabel, 'DefaultSolver')
    monkeypatch.setattr(experiments, '_run_all', lambda trials, *_: list(map(run_trial, trials)))
    summary = experiments.run(tmp_path, GAIN, TIMING)
    assert 'sdp: 6 fallbacks and 0 missed targets in 6 trials' in summary
    assert [row['fallback'] for row in rows_in(tmp_path) if row['method'] == 'sdp'] == ['1'] * 6
