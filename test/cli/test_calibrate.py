import cmath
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

    report = cli('calibrate', *walk(800, distort), '-o', 'p.yaml').output
    settings = fitted()
    assert settings.range_scale == pytest.approx(1.05, abs=0.005)
    offsets = {name: anchor.range_offset for name, anchor in settings.anchors.items()}
    assert offsets == pytest.approx(OFFSETS, abs=0.03)
    assert 0.06 < settings.likelihood.sigma < 0.1 and 1 < settings.max_speed < 1.2
    assert float(re.search(r'([\d.]+) % of it held', report)[1]) > 99.5
    assert 'evidence, not proof' in report
    replayed = cli('replay', 'ranges.csv', '--truth', 'truth.csv', '--params', 'p.yaml')
    assert '800 of 800' in replayed.output
    moved = '-panchors.C.position:=[12, 10]'
    Path('start.csv').write_text(''.join(Path('ranges.csv').read_text().splitlines(True)[:100]))
    warnings = cli('replay', 'start.csv', '--params', 'p.yaml', moved).err
    assert "anchor 'C' fits the others worse" in warnings and 'The likeliest cause' in warnings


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


def test_with_no_truth_it_writes_a_file_and_a_picture(cli, walk):
    log = walk(600, lambda name, distance: distance + OFFSETS[name] / 4)
    report = cli('calibrate', *log[:3], '-o', 'p.yaml', '--picture', 'fit.svg').output
    assert 'cannot show how often' in report and 'Wrote fit.svg' in report
    assert all(f'<!-- {text} -->' in Path('fit.svg').read_text() for text in ('3 sigmas', *OFFSETS))
    assert '600 of 600 updates held' in cli('replay', *log, '--params', 'p.yaml').output


@pytest.mark.parametrize(
    ('picture', 'cause'),
    [
        ('fit.jpg', 'ending in'),
        ('p.png', 'a file of its own'),
        ('link.png', 'is an input'),
        ('missing/fit.png', 'does not exist'),
    ],
)
def test_a_picture_that_cannot_be_written_leaves_nothing_behind(cli, walk, picture, cause):
    log = walk(100)
    Path('link.png').symlink_to('ranges.csv')
    assert cause in cli('calibrate', *log, '-o', 'p.png', '--picture', picture).refusal
    assert not Path('p.png').exists() and Path('ranges.csv').read_text().startswith('time')


def test_a_wrong_frame_is_refused_and_not_absorbed(cli, walk):
    log = walk(400)
    Path('truth.csv').write_text(Path('truth.csv').read_text().replace('x,y', 'y,x'))
    assert 'x and y swapped' in cli('calibrate', *log, '-o', 'p.yaml').refusal
    assert not Path('p.yaml').exists()
    bounds = ['-p', 'noise.min:=-0.1', '-p', 'noise.max:=0.1', '-p', 'max_speed:=1']
    assert 'x and y swapped' in cli('replay', *log, *bounds).err


def test_a_searchers_offset_applies_to_a_log_of_another_name(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, beacon in (('first', 0), ('next', 40 + 30j), ('other', 40 + 30j)):
        places = [cmath.rect(100 + step, step / 7) for step in range(60)]
        rows = [
            f'{t},{p.real},{p.imag},{abs(p - beacon) + 6 + t % 3 / 9}' for t, p in enumerate(places)
        ]
        Path(f'{name}.csv').write_text('\n'.join(['time,x,y,range', *rows]))
    assert cli('calibrate', 'first.csv', '--truth-point', '0,0', '-o', 'p.yaml').output
    report = cli('replay', 'next.csv', '--params', 'p.yaml', '--truth-point', '40,30').output
    assert '60 of 60' in report and "fitted for 'first'" in report
    assert 'would be lost' in cli('replay', 'next.csv', 'other.csv', '--params', 'p.yaml').refusal


def test_a_recording_of_one_spot_gives_bounds_for_the_next(cli, datasets, tmp_path):
    """benchmarks/recordings.py has the whole run, and the other pairs."""

    def files(name):
        run = datasets / 'runs' / 'tiers_wide' / name
        return [run / 'ranges.csv', '--anchors', run / 'anchors.csv', '--truth', run / 'truth.csv']

    stated, file = ('-pmax_speed:=0.4', '-pworkspace.z:=[0.95, 1.15]'), tmp_path / 'p.yaml'
    fit = cli('calibrate', *files('rotation'), *stated, '-o', file)
    assert fit.output and 'do not trust' not in fit.err
    ranges, *others = files('line')
    lines, start = ranges.read_text().splitlines(keepends=True), tmp_path / 'start.csv'
    start.write_text(''.join(lines[: len(lines) // 6]))
    report = cli('replay', start, *others, '--params', file).output
    assert float(re.search(r'\(([\d.]+) %\)', report)[1]) >= 99.7
    assert 'INCONSISTENT' not in report
    assert float(re.search(r'median area ([\d.]+)', report)[1]) <= 0.35
