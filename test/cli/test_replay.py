import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from rosbags.highlevel import AnyReader

BOUNDS = ('-p', 'noise.min:=-0.1', '-p', 'noise.max:=0.1', '-p', 'max_speed:=1')
INPUTS = ['anchors.csv', 'ranges.csv', 'truth.csv']


def files():
    return sorted(path.name for path in Path().iterdir())


def test_replay_scores_one_update_per_range_and_repeats_exactly(cli, walk):
    result = cli('replay', *walk(), *BOUNDS, '-o', 'a.jsonl')
    assert '40 of 40 updates held the truth (100.00 %)' in result.output
    assert 'median area' in result.output and 'latency' in result.output
    records = result.records(Path('a.jsonl'))
    assert [each['time'] for each in records] == pytest.approx([100 + n / 20 for n in range(40)])
    assert records[0].keys() >= {'status', 'normals', 'offsets', 'vertices', 'size', 'parts'}
    assert records == cli('replay', *walk(), *BOUNDS, '-o', 'b.jsonl').records(Path('b.jsonl'))


def test_the_error_of_the_best_guess_is_that_of_the_estimates(cli, walk):
    result = cli('replay', *walk(41), *BOUNDS, '-o', 'a.jsonl')
    truth = np.loadtxt('truth.csv', delimiter=',', skiprows=1)[:, 1:3]
    errors = np.hypot(*([each['estimate'] for each in result.records(Path('a.jsonl'))] - truth).T)
    printed = re.search(r'RMSE (\S+) m, median error (\S+) m', result.output).groups()
    expected = [np.sqrt(np.mean(errors**2)), np.median(errors)]
    assert list(map(float, printed)) == pytest.approx(expected, rel=0.01)


def test_updates_with_no_region_are_counted_apart(cli, walk):
    log = walk(distort=lambda name, distance: 41.0 if name == 'B' else distance)
    assert (
        '1 of 1 updates held the truth (100.00 %); 39 had no region'
        in cli('replay', *log, *BOUNDS).output
    )


@pytest.mark.parametrize('name', ['out.mcap', 'out.db3', 'out'])
def test_a_bag_holds_what_the_json_lines_do(cli, walk, name):
    records = cli('replay', *walk(), *BOUNDS, '-o', 'a.jsonl').records(Path('a.jsonl'))
    assert cli('replay', *walk(), *BOUNDS, '-o', name).output
    with AnyReader([Path(name)]) as bag:
        stored = bag.messages(bag.topics['/lfr_localizer/bounds'].connections)
        messages = [bag.deserialize(data, each.msgtype) for each, _, data in stored]
    assert len(records) == 40
    assert [m.region.offsets.tolist() for m in messages] == [r['offsets'] for r in records]
    assert [len(m.parts) for m in messages] == [len(r['parts']) for r in records]


@pytest.mark.parametrize(('name', 'frames'), [('out.png', 1), ('out.gif', 8)])
def test_a_picture_or_an_animation_is_written(cli, walk, name, frames):
    assert cli('replay', *walk(8), *BOUNDS, '-o', name).output
    with Image.open(name) as image:
        assert image.n_frames == frames
        red, _, blue = np.asarray(image.convert('RGB'), dtype=int).T
    assert np.count_nonzero(blue > red + 20) > 500  # the region is drawn, in blue


def test_geojson_has_a_feature_per_update(cli, walk):
    assert cli('replay', *walk(), *BOUNDS, '-p', 'geo.datum:=[48, 9]', '-o', 'out.geojson').output
    features = json.loads(Path('out.geojson').read_text())['features']
    assert len(features) == 40
    assert features[-1]['geometry']['coordinates'][0][0][0] == pytest.approx([9, 48], abs=1e-3)


@pytest.mark.parametrize(
    ('options', 'complaint'),
    [
        (('-o', 'out.xlsx'), 'use .jsonl'),
        (('-o', 'out.geojson'), 'geo.datum or geo.crs'),
        (('-o', 'nowhere/out.jsonl'), 'does not exist'),
        (('-o', 'ranges.csv'), 'is an input'),
        (('-o', 'out.jsonl', '--truth-offset', '1000'), 'give --truth-offset'),
        (('-o', 'out.jsonl', '--params', 'absent.yaml'), 'cannot read absent.yaml'),
        (('-o', 'out.jsonl', '-p', 'max_speed:=-1'), 'parameter max_speed'),
    ],
)
def test_a_refusal_leaves_no_file(cli, walk, options, complaint):
    assert complaint in cli('replay', *walk(), *BOUNDS, *options).refusal
    assert files() == INPUTS


def test_a_failure_keeps_the_earlier_output(cli, walk):
    Path('out.jsonl').write_text('earlier')
    log = walk(distort=lambda name, distance: 'far' if name == 'D' else distance)
    assert 'ranges.csv, line 5' in cli('replay', *log, *BOUNDS, '-o', 'out.jsonl').refusal
    assert Path('out.jsonl').read_text() == 'earlier'
    assert files() == sorted([*INPUTS, 'out.jsonl'])


def test_replay_needs_no_ros(walk):
    program = 'import sys; sys.modules["rclpy"] = None; from lfr_localizer.cli import main; main()'
    command = [sys.executable, '-c', program, 'replay', *walk(), *BOUNDS]
    assert '40 of 40' in subprocess.run(command, capture_output=True, text=True).stdout
