"""`Localizer`: the tracker, fed by a Python program."""

import csv
import logging
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from lfr_localizer import Localizer

"""So that calibrate has few models to compare."""
EXAMPLES = Path(__file__).parents[1] / 'examples'
ANCHORS = {'A': (0, 0), 'B': (10, 0), '7': (0, 8)}
BOUNDS = {'noise.min': -0.1, 'noise.max': 0.1, 'max_speed': 1}
PLACED = BOUNDS | {f'anchors.{name}.position': at for name, at in ANCHORS.items()}


def see(localizer, time, target, **tag):
    for name, at in ANCHORS.items():
        localizer.add_range(time, name, math.dist(at, target), **tag)
    return localizer.update(time)


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_it_gives_what_replay_gives(datasets, cli, tmp_path):
    folder, fitted, output = datasets / 'labyrinth', tmp_path / 'p.yaml', tmp_path / 'out.jsonl'
    log = tmp_path / 'ranges.csv'
    log.write_text(''.join((folder / 'ranges.csv').read_text().splitlines(keepends=True)[:400]))
    files = ['--anchors', folder / 'anchors.csv', '--odometry', folder / 'odometry_pose.csv']
    stated = '--truth', folder / 'truth.csv'
    assert cli('calibrate', log, *files, *stated, '-o', fitted).output
    records = cli('replay', log, *files, '--params', fitted, '-o', output).records(output)

    localizer, estimates = Localizer(fitted), []
    events = [*rows(folder / 'odometry_pose.csv'), *rows(log)]
    for row in sorted(events, key=lambda row: float(row['time'])):
        if 'range' in row:
            localizer.add_range(float(row['time']), row['anchor'], float(row['range']))
            estimates.append(localizer.update(float(row['time'])))
        else:
            localizer.add_odometry(*(float(row[key]) for key in ('time', 'x', 'y', 'yaw')))
    assert len(records) == 399
    for estimate, record in zip(estimates, records, strict=True):
        assert estimate.time == record['time']
        assert estimate.region.vertices.tolist() == record['vertices']
        assert np.array_equal(estimate.position, record['estimate'])
        assert np.array_equal(estimate.heading, record.get('heading'))
        assert estimate.yaw == record.get('yaw')


def test_the_example_follows_the_tag(cli, tmp_path):
    files = ['--anchors', EXAMPLES / 'anchors.csv', '--truth', EXAMPLES / 'truth.csv']
    assert cli('calibrate', EXAMPLES / 'ranges.csv', *files, '-o', tmp_path / 'p.yaml').output
    command = [sys.executable, EXAMPLES / 'follow.py', tmp_path / 'p.yaml']
    start = ''.join((EXAMPLES / 'ranges.csv').read_text().splitlines(keepends=True)[:200])
    time, *words = subprocess.check_output(command, input=start, text=True).splitlines()[-1].split()
    true = min(rows(EXAMPLES / 'truth.csv'), key=lambda row: abs(float(row['time']) - float(time)))
    guess = [float(word.strip('(),')) for word in words[2:4]]
    assert math.dist(guess, (float(true['x']), float(true['y']))) < 0.4


def test_before_any_range_there_is_no_region():
    estimate = Localizer(PLACED).update(3)
    assert (estimate.time, estimate.region.status) == (3, 'NO_DATA')
    assert estimate.position is estimate.heading is estimate.yaw is None


def test_a_later_update_holds_wherever_the_target_can_have_gone():
    localizer = Localizer(PLACED)
    assert not see(localizer, 0, (3, 2)).region.contains((3.5, 2))
    for time in (0.5, 4):
        estimate = localizer.update(time)
        assert estimate.time == time and estimate.region.contains((3 + time, 2))
    assert estimate.region.status == 'STALE'


def test_reset_and_a_clock_that_goes_back_forget_the_ranges():
    localizer = Localizer(PLACED)
    see(localizer, 100, (3, 2))
    assert localizer.update(99.9).region.contains((3, 2))
    assert see(localizer, 5, (8, 6)).region.contains((8, 6))
    localizer.reset()
    assert localizer.update(5).region.is_empty


def test_anchors_can_be_placed_as_they_report():
    localizer = Localizer(BOUNDS)
    for name, at in ANCHORS.items():
        localizer.add_anchor_position(0, int(name) if name.isdigit() else name, np.array(at))
    region = see(localizer, 0, (3, 2)).region
    assert region.contains((3, 2)) and region.size < 0.1


def test_what_cannot_be_used_is_skipped_and_logged(caplog):
    with caplog.at_level(logging.WARNING, 'lfr_localizer'):
        localizer = Localizer(PLACED | {'colour': 'red'})
        before = see(localizer, 1, (3, 2)).region
        localizer.add_range(1, 'A', math.nan)
        localizer.add_range(1, '%s', 3.0)
        localizer.add_anchor_position(1, 'D', (math.nan, 0))
    assert localizer.update(1).region.size == before.size
    kinds = [
        'colour is not one of ours',
        'range not finite',
        "'%s' has no position",
        'pose not fin',
    ]
    assert all(kind in text for kind, text in zip(kinds, caplog.messages, strict=True))


def test_the_ranges_of_two_targets_never_mix():
    localizer = Localizer(PLACED)
    see(localizer, 0, (3, 2), tag='left')
    with pytest.raises(ValueError, match="tag 'right' is a second one"):
        see(localizer, 0, (8, 6), tag='right')
    localizer = Localizer(PLACED | {'input.tag_value': 'left'})
    see(localizer, 0, (3, 2), tag='left')
    assert see(localizer, 0, (8, 6), tag='right').region.contains((3, 2))


@pytest.mark.parametrize(
    ('method', 'arguments', 'named'),
    [
        ('add_range', ('1', 'A', 1), 'time'),
        ('add_range', (math.nan, 'A', 1), 'time'),
        ('add_range', (1.7e18, 'A', 1), 'time must be seconds'),
        ('add_range', (1, None, 1), 'anchor'),
        ('add_range', (1, '', 1), 'anchor'),
        ('add_range', (1, 'A', '3.2'), 'range'),
        ('add_range', (1, 'A', 1, 0.5), 'tag'),
        ('add_anchor_position', (1, 'D', [1]), 'position'),
        ('add_anchor_position', (1, 'D', 'here'), 'position'),
        ('add_odometry', (1, 0, None, 0), 'y'),
        ('add_odometry', (1, 0, 0, 0), 'parameter odometry.position_error is not set'),
        ('update', (None,), 'time'),
    ],
)
def test_a_malformed_argument_is_named_and_changes_nothing(method, arguments, named):
    localizer = Localizer(PLACED)
    before = see(localizer, 0, (3, 2)).region
    with pytest.raises(ValueError, match=f'^{named}'):
        getattr(localizer, method)(*arguments)
    assert localizer.update(0).region.size == before.size


@pytest.mark.parametrize(
    ('parameters', 'named'),
    [(None, 'parameters'), ('missing.yaml', 'missing.yaml'), ({'max_speed': 1}, 'noise.min')],
)
def test_bad_parameters_are_named(parameters, named):
    with pytest.raises(ValueError, match=named):
        Localizer(parameters)
