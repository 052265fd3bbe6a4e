"""`survey` from files to files, and on to a region with no truth given to any command."""

import csv
import itertools
import math
import re
from pathlib import Path

import numpy as np
import pytest
from bags import write_bag
from sites import Site

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.files import read_parameters
from lfr_localizer.survey.layout import alignments

ROOM = {'A': (0, 0, 2), 'B': (10, 0, 0.5), '007': (10, 8, 2), 'D': (0, 7, 3), '=E': (5, -3, 1)}
PAIRS = [(a, b, math.dist(ROOM[a], ROOM[b])) for a, b in itertools.combinations(ROOM, 2)]


def save(name, *rows):
    Path(name).write_text(''.join(','.join(map(str, row)) + '\n' for row in rows))
    return name


def table(name):
    with Path(name).open() as file:
        return {row[0]: list(map(float, row[1:])) for row in list(csv.reader(file))[1:]}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save('heights.csv', ('anchor', 'z'), *((name, at[2]) for name, at in ROOM.items()))
    readings = [r for a, b, d in PAIRS for r in ((a, b, d), (b, a, d), (a, b, d + 9), (a, b, ''))]
    save('links.csv', ('from', 'to', 'range'), *readings)


def as_square():
    cells = {(a, b): round(1000 * d) for a, b, d in PAIRS}
    return [
        save(
            'square.csv',
            ('mm', *ROOM),
            *((a, *(cells.get((a, b), '') for b in ROOM)) for a in ROOM),
        )
    ]


def as_bag():
    def messages(_):
        for a, b, distance in PAIRS:
            yield '/uwb', 'driver_msgs/Link', {'from_id': a, 'to_id': b, 'distance': distance}

    return [write_bag(Path('bag'), messages)]


@pytest.mark.parametrize(
    'links',
    [
        lambda: ['links.csv'],
        lambda: ['--taped', 'links.csv'],
        lambda: [
            save('o.csv', ('Dist (cm)', 'src', 'dst'), *((100 * d, a, b) for a, b, d in PAIRS))
        ],
        lambda: [save('o.csv', *PAIRS), '--columns', 'from=1,to=2,range=3'],
        as_square,
        as_bag,
    ],
    ids=['rows', 'taped', 'other names', 'no header', 'square', 'bag'],
)
def test_every_form_of_links_gives_the_layout(cli, links):
    outputs = [word for name in ('a.csv', 'a.yaml', 'a.svg') for word in ('-o', name)]
    result = cli('survey', *(words := links()), '--anchors', 'heights.csv', *outputs)
    assert 'mirror image' in result.output and not result.err
    assert ('checks their scale' in result.output) == ('--taped' not in words)
    found, values = table('a.csv'), read_parameters(Path('a.yaml'))
    assert (
        list(found) == ['A', 'B', '007', 'D', '="=E"']
        and 'position_error' in Path('a.svg').read_text()
    )
    for (name, at), (*position, error) in zip(ROOM.items(), found.values(), strict=True):
        assert position == pytest.approx(at, abs=0.01) and 0 < error < 0.6
        assert list(map(float, values[f'anchors.{name}.position'])) == position
        assert float(values[f'anchors.{name}.position_error']) == error


SOUND = '--sound-speed', '1500', '--travel', 'two-way', '--turnaround', '13ms'


def rows(*headings, cells):
    """A file with the `cells` of each pair's distance."""
    readings = ((a, b, *each) for a, b, distance in PAIRS for each in cells(distance))
    return save('o.csv', ('from', 'to', *headings), *readings)


def square(corner, cell):
    cells = {(a, b): cell(distance) for a, b, distance in PAIRS} | {(a, a): '-' for a in ROOM}
    lines = ((a, *(cells.get((a, b), '') for b in ROOM)) for a in ROOM)
    return save('o.csv', (corner, *ROOM), *lines)


@pytest.mark.parametrize(
    'links',
    [
        lambda: [rows('TWTT (ms)', cells=lambda d: [[13 + d / 0.75]]), *SOUND],
        lambda: [square('ms', lambda d: 13 + d / 0.75), *SOUND],
        lambda: [square('', lambda d: f'{100 * d:.1f} cm')],
        lambda: [rows('range', cells=lambda d: [[100 * d]]), '-p', 'input.scale:=0.01'],
        lambda: [rows('uwb_range_mm', cells=lambda d: [[1000 * d], ['timeout'], [0]])],
        lambda: [rows('range', cells=lambda d: [[d], [1], [1]]), '--no-range=1'],
        lambda: [rows('range', 'valid', cells=lambda d: [[d, 1], [1, 0], [1, 0]])],
        lambda: [
            rows('range', 'state', cells=lambda d: [[d, 7], [1, 2], [1, 2]]),
            *('-p', 'input.valid:=state', '-p', 'input.valid_value:=7'),
        ],
    ],
    ids=['times', 'square of times', 'unit in cells', 'scale', 'words', 'codes', 'valid', 'mapped'],
)
def test_links_are_read_as_a_log_of_ranges_is(cli, links):
    result = cli('survey', *links(), '--anchors', 'heights.csv', '-o', 'a.csv')
    assert result.output and not result.err
    np.testing.assert_allclose(
        np.array([*table('a.csv').values()])[:, :3], [*ROOM.values()], atol=0.01
    )


@pytest.mark.parametrize(
    ('heading', 'wanted'), [('TWTT (ms)', '--travel'), ('range_qq', '--range-unit')]
)
def test_links_in_no_known_unit_are_refused(cli, heading, wanted):
    assert wanted in cli('survey', rows(heading, cells=lambda d: [[d]])).refusal


def test_options_for_travel_times_beside_distances_are_named(cli):
    assert 'no effect' in cli('survey', rows('range_m', cells=lambda d: [[d]]), *SOUND).err


def test_a_depth_is_a_height_below_zero(cli):
    save('depths.csv', ('anchor', 'depth'), *((name, at[2]) for name, at in ROOM.items()))
    assert (
        'level' not in cli('survey', 'links.csv', '--anchors', 'depths.csv', '-o', 'a.csv').output
    )
    found = np.array([*table('a.csv').values()])[:, :3]
    np.testing.assert_allclose(found * [1, 1, -1], [*ROOM.values()], atol=0.01)


def test_a_typed_triangle_may_have_notes_and_another_case_along_the_top(cli):
    Path('t.csv').write_text('```\n;b;c;Notes\nA;4,0;3,0;by laser\nB;;5,0;\n```\n')
    assert 'B,4.0,0.0,0.0' in cli('survey', '--taped', 't.csv').output


def test_ids_that_look_like_the_ends_of_a_link_may_head_a_square(cli):
    ids = 'anchor1', 'anchor2', 'anchor3'
    save('t.csv', ('Distances', *ids), (ids[0], 'x', 4, 3), (ids[1], '', 'x', 5))
    assert 'anchor2,4.0,0.0,0.0' in cli('survey', '--taped', 't.csv').output


def test_with_no_heights_it_says_that_the_anchors_are_level(cli):
    output = cli('survey', 'links.csv').output
    assert 'taken as level' in output and 'anchor,x,y,z,position_error\nA,0.0,0.0,0.0,' in output


def test_replay_widens_each_range_by_the_error_in_the_file(cli):
    assert cli('survey', 'links.csv', '--anchors', 'heights.csv', '-o', 'a.csv').output
    rows = ((0, name, math.dist(at, (4, 3, 1))) for name, at in ROOM.items())
    log = [save('r.csv', ('time', 'anchor', 'range'), *rows), '--anchors', 'a.csv']
    bounds = ['noise.min:=-0.001', 'noise.max:=0.001', 'max_speed:=0', 'workspace.z:=[1, 1]']
    result = cli(
        'replay', *log, *(word for each in bounds for word in ('-p', each)), '-o', 'o.jsonl'
    )
    (record,) = result.records(Path('o.jsonl'))
    assert record['size'] > 0.05 and record['anchors_used'] == sorted(ROOM)


@pytest.mark.parametrize(
    ('words', 'cause'),
    [
        (['links.csv', '-o', 'links.csv'], 'is an input'),
        (['links.csv', '--anchors', 'heights.csv', '-o', './heights.csv'], 'is an input'),
        (['links.csv', '-o', 'a.txt'], 'must end in'),
        (['links.csv', '-o', 'robot.yaml'], 'would be lost'),
        (['links.csv', '--anchors', 'few.csv', '-o', 'a.csv'], "no height for 'B'"),
        (['links.csv', '--anchors', 'half.csv', '-o', 'a.csv'], 'line 2: .* both x and y'),
        (['heights.csv', '-o', 'a.csv'], 'expected a header with range, from, to'),
        (['many.csv', '-o', 'a.csv'], 'at most 256 anchors'),
        (['-o', 'a.csv'], 'give a file of links'),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, words, cause):
    save('few.csv', ('anchor', 'z'), ('A', 1))
    save('half.csv', ('anchor', 'x', 'y', 'z'), ('A', 1, '', 1))
    save('many.csv', ('from', 'to', 'range'), *((k, k + 1, 5) for k in range(300)))
    Path('robot.yaml').write_text('/**: {ros__parameters: {max_speed: 1.0}}')
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert re.search(cause, cli('survey', *words).refusal)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(('name', 'rms'), [('tiers-mesh', 0.18), ('april-nlos', 0.32)])
def test_public_meshes(cli, datasets, name, rms):
    true = table(datasets / name / 'anchors.csv')
    heights = save('z.csv', ('anchor', 'z'), *((anchor, at[2]) for anchor, at in true.items()))
    result = cli('survey', datasets / name / 'links.csv', '--anchors', heights, '-o', 'a.csv')
    assert result.output and not result.err
    found, places = np.array(list(table('a.csv').values())), np.array(list(true.values()))[:, :2]
    images = alignments(found[:, :2], places)
    misses = min((np.linalg.norm(at - places, axis=1) for at in images), key=np.linalg.norm)
    assert np.sqrt(np.mean(misses**2)) < rms
    assert (misses < found[:, 3]).all() and np.median(found[:, 3]) < 5 * rms


def test_from_a_box_of_radios_to_regions_that_hold_the_target(cli):
    site, rng = Site(count=6), np.random.default_rng(0)
    points = site.anchors
    links = [
        (i, j, site.scale * math.dist(points[i], points[j]) + rng.normal(0.2, 0.08))
        for i, j in itertools.combinations(range(6), 2)
    ]
    known = [(k, *(at if k in (0, 1, 3) else ('', '', 0))) for k, at in enumerate(points)]
    inputs = (
        save('l.csv', ('from', 'to', 'range'), *links),
        save('k.csv', ('anchor', *'xyz'), *known),
    )
    assert cli('survey', inputs[0], '--anchors', inputs[1], '-o', 'a.csv').output
    first, second = site.run(0, 40), site.run(1, 15)
    for name, run in (('first.csv', first), ('second.csv', second)):
        rows = ((time / SECOND, r.anchor, r.range) for time, r in run.events)
        save(name, ('time', 'anchor', 'range'), *rows)
    assert cli('calibrate', 'first.csv', '--anchors', 'a.csv', '-o', 'p.yaml').output
    records = cli('replay', 'second.csv', '--params', 'p.yaml', '-o', 'o.jsonl').records(
        Path('o.jsonl')
    )
    for record in records[6:]:
        target = second.truth(record['time'] * SECOND)[:2]
        assert any((np.dot(p['normals'], target) <= p['offsets']).all() for p in record['parts'])
    assert len(records) == 240 and np.median([record['size'] for record in records]) < 1.5
