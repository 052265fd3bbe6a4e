"""The commands say how they read each file, and guess nothing in silence."""

import re
import shlex
from pathlib import Path

import pytest
from base_case import ANCHORS

BOUNDS = ('-p', 'noise.min:=-0.1', '-p', 'noise.max:=0.1', '-p', 'max_speed:=1')
ALL_HELD = re.compile(r'\b([1-9]\d*) of \1 updates held(?!.*had no region)')


def rewrite(name, header, change):
    """`change` turns the cells of a row into those of any number of rows."""
    rows = [line.split(',') for line in Path(name).read_text().splitlines()[1:]]
    lines = [','.join(map(str, new)) for row in rows for new in change(*row)]
    Path(name).write_text('\n'.join(filter(None, [header, *lines])))


def advice(text, option):
    return shlex.split(re.search(rf'{option}[ =][^\s;]*[^\s;,]', text)[0])


def test_it_starts_by_saying_how_each_file_was_read(cli, walk):
    log = walk()
    rewrite('ranges.csv', 'T,Beacon,dist_cm,rssi', lambda t, a, r: [(t, a, 100 * float(r), -80)])
    result = cli('replay', *log, *BOUNDS)
    assert result.output.splitlines()[:4] == [
        'ranges.csv: time=T (s), anchor=Beacon, range=dist_cm (cm); unused: rssi',
        '  40 ranges in 1.95 s (20.5 a second) from A, B, C, D',
        'anchors.csv: anchor, x,y,z (m), 4 fixed',
        'truth.csv: time (s), x,y,z (m); 40 true positions in 1.95 s',
    ]
    assert not result.err


def test_every_file_can_have_its_columns_and_units_named(cli, walk):
    log = walk()
    rewrite('ranges.csv', '', lambda t, a, r: [(a, 100 * float(r), t)])
    rewrite('anchors.csv', '', lambda a, x, y, z: [(1000 * float(y), 1000 * float(x), a)])
    rewrite('truth.csv', 'k,e,n', lambda t, x, y, z: [(1000 * float(t), x, y)])
    named = '--columns time=3,anchor=1,range=2:cm --anchors-columns anchor=3,x=2,y=1 '
    named += '--position-unit mm --truth-columns time=k:ms,x=e,y=n'
    assert ALL_HELD.search(cli('replay', *log, *BOUNDS, *named.split()).output)


@pytest.mark.parametrize('factor', [100, 1000])
@pytest.mark.parametrize(
    ('file', 'header', 'option'),
    [
        ('ranges.csv', 'time,anchor,range', '--range-unit'),
        ('anchors.csv', 'anchor,x,y,z', '--position-unit'),
        ('truth.csv', 'time,x,y,z', '--truth-unit'),
    ],
)
def test_geometry_exposes_a_wrong_unit_and_the_advice_works(
    cli, walk, file, header, option, factor
):
    log, first = walk(), 2 if file == 'ranges.csv' else 1
    rewrite(file, header, lambda *row: [(*row[:first], *(factor * float(v) for v in row[first:]))])
    fix = advice(cli('replay', *log, *BOUNDS).refusal, option)
    assert ALL_HELD.search(cli('replay', *log, *BOUNDS, *fix).output)


@pytest.mark.parametrize(('metres', 'is_read'), [(1, True), (0.9144, False), (0.3048, False)])
def test_an_unknown_word_in_a_heading_needs_the_geometry_to_confirm_metres(
    cli, walk, metres, is_read
):
    log = walk()
    rewrite('ranges.csv', 'time,anchor,range_qq', lambda t, a, r: [(t, a, float(r) / metres)])
    result = cli('replay', *log, *BOUNDS)
    assert ALL_HELD.search(result.output) if is_read else '--range-unit' in result.refusal


def test_a_far_target_with_one_bad_anchor_is_not_taken_for_another_unit(cli, walk):
    log = walk(distort=lambda name, _: {'A': 650, 'B': 640, 'C': 640, 'D': 658}[name])[:3]
    assert 'updates:' in cli('replay', *log, *BOUNDS, '-p', 'max_outliers:=1').output


def test_columns_that_count_from_another_number_are_refused(cli, walk):
    log = walk()[:3]
    Path('anchors.csv').write_text('anchor,x,y\n1,0,0\n2,6,0\n3,0,8')
    Path('ranges.csv').write_text('time,d0,d1,d2\n0,5,5,5')
    fix = advice(cli('replay', *log, *BOUNDS).refusal, '--columns')
    assert ALL_HELD.search(cli('replay', *log, *BOUNDS, *fix, '--truth-point', '3,4').output)
    Path('ranges.csv').write_text('time,d1,d2,d7\n0,5,5,5')
    assert "unknown anchor '7' in column d7" in cli('replay', *log, *BOUNDS).err


@pytest.mark.parametrize('heading', ['tag_id', 'device', 'k'])
def test_one_tag_of_several_is_followed(cli, walk, heading):
    log = walk()
    rewrite(
        'ranges.csv',
        f'time,anchor,range,{heading}',
        lambda *row: [(*row, 1), (float(row[0]) + 0.01, row[1], 12, 2)],
    )
    assert 'input.tag_value' in cli('replay', *log, *BOUNDS).err
    follow = '-p', f'input.tag:={heading}', '-p', 'input.tag_value:=1'
    assert ALL_HELD.search(cli('replay', *log, *BOUNDS, *follow).output)


def test_times_to_the_whole_second_widen_the_regions(cli, walk):
    log = walk(200)
    rewrite('ranges.csv', 'time,anchor,range', lambda t, a, r: [(int(float(t)), a, r)])
    result = cli('replay', *log, *BOUNDS)
    assert 'too coarse' in result.err and ALL_HELD.search(result.output)


def test_a_clock_that_restarts_is_named_but_rows_out_of_order_are_not(cli, walk):
    log = walk(80)
    header, *rows = Path('ranges.csv').read_text().splitlines()
    for order in (rows[::-1], rows[40:] + rows[:40], sorted(rows, key=lambda row: row[-2:])):
        Path('ranges.csv').write_text('\n'.join([header, *order]))
        assert not cli('replay', *log, *BOUNDS).err
    log = walk(80)
    rewrite('ranges.csv', header, lambda t, a, r: [(100 + float(t) % 2, a, r)])
    assert 'line 42: the time goes back' in cli('replay', *log, *BOUNDS).err


def test_failure_codes_are_pointed_out_and_the_advice_works(cli, walk):
    log = walk(distort=lambda name, distance: -1 if name == 'B' else distance)
    fix = advice(cli('replay', *log, *BOUNDS).err, '--no-range')
    assert ALL_HELD.search(cli('replay', *log, *BOUNDS, *fix).output)


@pytest.mark.parametrize(
    'option',
    ['-p input.range:=d', '-p input.tag_value:=1', '-p marker_rate:=1', '--truth-offset 1'],
)
def test_an_option_with_no_effect_is_named(cli, walk, option):
    name = re.search(r'--[\w-]+|[\w.]+(?=:=)', option)[0]
    assert f'{name} has no effect' in cli('replay', *walk(8)[:3], *BOUNDS, *option.split()).err


@pytest.mark.parametrize(
    ('distort', 'cause'),
    [
        (lambda name, distance: distance / 0.3048, '--range-unit ft'),
        (lambda name, distance: 2 * distance, 'twice the distances'),
        (lambda name, distance: distance + 3 * (name == 'C'), "without anchor 'C'"),
    ],
)
def test_the_likeliest_cause_of_contradictions_is_named(cli, walk, distort, cause):
    assert cause in cli('replay', *walk(distort=distort), *BOUNDS).err.splitlines()[-1]


def test_so_are_swapped_anchors(cli, walk):
    log = walk()
    rewrite(
        'anchors.csv', 'anchor,x,y', lambda a, *_: [({'A': 'B', 'B': 'A'}.get(a, a), *ANCHORS[a])]
    )
    assert 'if they change places' in cli('replay', *log, *BOUNDS).err


@pytest.mark.parametrize('header', ['time,anchor,range', 'time,A,B'])
def test_calibrate_refuses_a_long_log_before_it_reads_it(cli, walk, monkeypatch, header):
    monkeypatch.setattr('lfr_localizer.cli.calibrate.MAX_RANGES', 30_000)
    log, row = walk(), '0.5,A,2.000000' if 'range' in header else '0.5,1.0000,2.0'
    Path('ranges.csv').write_text('\n'.join([header, *[row] * 30_001, 'never,read,here', '']))
    assert 'at most 30000 ranges' in cli('calibrate', *log, '-o', 'p.yaml').refusal
