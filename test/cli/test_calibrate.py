import random
import re
from pathlib import Path

import pytest

from lfr_localizer.settings.files import read_parameters
from lfr_localizer.settings.parameters import parse

OFFSETS = {'A': 0.3, 'B': -0.2, 'C': 0.0, 'D': 0.6}


def fitted():
    return parse(read_parameters(Path('p.yaml')))


def test_offsets_and_scale_are_found_despite_spikes(cli, walk):
    rng = random.Random(1)

    def distort(name, distance):
        return 1.05 * distance + OFFSETS[name] + 10 * (name == 'B' and rng.random() < 0.05)

    report = cli('calibrate', *walk(800, distort), '-p', 'smoothing.size:=1', '-o', 'p.yaml').output
    settings = fitted()
    assert settings.range_scale == pytest.approx(1.05, abs=0.005)
    offsets = {name: anchor.range_offset for name, anchor in settings.anchors.items()}
    assert offsets == pytest.approx(OFFSETS, abs=0.03)
    assert -0.15 < settings.noise.min < -0.1 < 0.1 < settings.noise.max < 0.15
    assert settings.max_outliers == 1 and 1 < settings.max_speed < 1.2
    assert float(re.search(r'([\d.]+) % of its updates held', report)[1]) > 99.5
    assert 'evidence, not proof' in report and 'So short' not in report
    # The first range alone may be the outlier, so it gives no region.
    replayed = cli('replay', 'ranges.csv', '--truth', 'truth.csv', '--params', 'p.yaml')
    assert '799 of 799' in replayed.output and '1 had no region' in replayed.output


def test_given_values_are_kept(cli, walk):
    given = ['max_speed:=3', 'noise.max:=0.9', 'max_outliers:=0', 'anchors.A.range_offset:=0.05']
    options = [word for value in given for word in ('-p', value)]
    options += ['-p', 'workspace.z:=[0, 0]']
    report = cli('calibrate', *walk(100), *options, '-o', 'p.yaml').output
    assert '[0.0, 0.0] (given)' in report and 'may have missed a blocked anchor' in report
    settings = fitted()
    assert (settings.max_speed, settings.noise.max, settings.max_outliers) == (3, 0.9, 0)
    assert settings.anchors['A'].range_offset == 0.05


def test_a_surveyed_point_gives_offsets_but_no_scale_or_speed(cli, walk):
    distances = {'A': 5.0, 'B': 8.0623, 'C': 8.0623, 'D': 5.0}
    log = walk(100, lambda name, _: distances[name] + OFFSETS[name])[:3]
    result = cli('calibrate', *log, '--truth-point', '3,4', '-o', 'p.yaml')
    settings = fitted()
    assert (settings.range_scale, settings.max_speed) == (1, 0) and 'stood still' in result.err
    assert settings.anchors['D'].range_offset == pytest.approx(0.6, abs=1e-3)


def test_too_little_data_or_a_wrong_unit_is_refused(cli, walk):
    assert '40 are needed' in cli('calibrate', *walk(20), '-o', 'p.yaml').refusal
    millimetres = walk(400, lambda _, distance: 1000 * distance)
    assert '--range-unit' in cli('calibrate', *millimetres, '-o', 'p.yaml').refusal
    assert not Path('p.yaml').exists()


@pytest.mark.parametrize(
    ('name', 'speed', 'heights', 'area'),
    [
        ('labyrinth', 0.5, [0.0, 0.0], 0.8),
        ('tiers', 0.4, [0.95, 1.15], 0.2),
        ('hanyang', 1.5, [0.7, 1.2], 2.5),
    ],
)
def test_the_first_half_of_a_recording_gives_bounds_for_the_second(
    cli, datasets, tmp_path, name, speed, heights, area
):
    header, *rows = (datasets / name / 'ranges.csv').read_text().splitlines(keepends=True)
    first, second, file = tmp_path / 'first.csv', tmp_path / 'second.csv', tmp_path / 'p.yaml'
    first.write_text(''.join([header, *rows[: len(rows) // 2]]))
    second.write_text(''.join([header, *rows[len(rows) // 2 :]]))
    known = ['--anchors', datasets / name / 'anchors.csv', '--truth', datasets / name / 'truth.csv']
    stated = ['-p', f'max_speed:={speed}', '-p', f'workspace.z:={heights}']
    assert cli('calibrate', first, *known, *stated, '-o', file).output
    report = cli('replay', second, *known, '--params', file).output
    assert float(re.search(r'\(([\d.]+) %\)', report)[1]) >= 99.7
    assert int(re.search(r'(\d+) OK', report)[1]) >= len(rows) // 2 - 1
    assert float(re.search(r'median area ([\d.]+)', report)[1]) <= area
