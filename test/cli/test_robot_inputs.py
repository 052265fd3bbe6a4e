"""Odometry, mounted tags and the true yaw, from CSV files and from bags."""

import math
from pathlib import Path

import pytest
from bags import header, point, write_bag
from base_case import ANCHORS, START

from lfr_localizer.cli import make_parser
from lfr_localizer.cli.inputs import RunInputs
from lfr_localizer.decoding.readings import SECOND, Odometry, Reading
from lfr_localizer.errors import InputError

TAGS = {'0x1A': (0.4, 0.0), '7': (-0.4, 0.0)}
TIMES = [step / 5 for step in range(120)]
FILES = ('ranges.csv', '--anchors', 'anchors.csv', '--tags', 'tags.csv')
SOURCES = [('--odometry', '--odometry-columns'), ('--truth', '--truth-columns')]


def pose_at(time):
    """Round a circle, facing forward. The yaw passes pi between 4.6 and 4.8 s."""
    angle = time / 3
    yaw = math.remainder(angle + math.pi / 2, math.tau)
    return 5 + 3 * math.cos(angle), 4 + 3 * math.sin(angle), yaw


def write(name, heading, rows):
    Path(name).write_text('\n'.join([heading, *(','.join(map(str, row)) for row in rows)]) + '\n')


def write_poses(heading, spell=lambda yaw: [yaw]):
    rows = ((time, *pose_at(time)[:2], *spell(pose_at(time)[2])) for time in TIMES)
    write('poses.csv', f'time,x,y,{heading}', rows)


def load(*arguments):
    inputs = RunInputs(make_parser().parse_args(['replay', *arguments]))
    inputs.load()
    return inputs


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = []
    for time in TIMES:
        x, y, yaw = pose_at(time)
        for tag, (arm, _) in TAGS.items():
            at = x + arm * math.cos(yaw), y + arm * math.sin(yaw)
            rows += [(time, int(tag, 0), name, math.dist(at, p)) for name, p in ANCHORS.items()]
    write('ranges.csv', 'time,tag,anchor,range', rows)
    write('anchors.csv', 'anchor,x,y', ((name, *at) for name, at in ANCHORS.items()))
    write('tags.csv', 'tag,x_mm,y_mm', ((name, 1000 * x, y) for name, (x, y) in TAGS.items()))
    write_poses('yaw')


def test_odometry_comes_before_the_tagged_ranges_of_its_instant(capsys):
    Path('poses.csv').write_text(Path('poses.csv').read_text() + '30,,,\n')
    inputs = load(*FILES, '--odometry', 'poses.csv')
    first, *ranges = (item for time, item in inputs.log if time == 0)
    assert first == Odometry((8, 4, 0), math.pi / 2, 0)
    assert sorted((r.tag, r.anchor) for r in ranges) == [(t, a) for t in TAGS for a in ANCHORS]
    assert math.isnan(list(inputs.log)[-1][1].yaw)
    assert inputs.given['tags.0x1A.position'] == [0.4, 0, 0]
    said = capsys.readouterr()
    assert 'poses.csv: time (s), x,y (m), yaw (rad), 121 poses in 30 s' in said.out
    assert 'tags.csv: tag, x,y=x_mm,y_mm (mm), 2 mounted' in said.out
    assert not said.err


@pytest.mark.parametrize(
    ('heading', 'spell'),
    [
        ('theta', lambda yaw: [yaw % math.tau]),
        ('Yaw (°)', lambda yaw: [math.degrees(yaw)]),
        ('yaw_deg', lambda yaw: [math.degrees(yaw)]),
        ('qw,qx,qy,qz', lambda yaw: [2 * math.cos(yaw / 2), 0, 0, 2 * math.sin(yaw / 2)]),
    ],
)
def test_the_true_yaw_is_read_in_any_form_and_across_pi(heading, spell):
    write_poses(heading, spell)
    true_yaw = load(*FILES, '--truth', 'poses.csv').true_yaw
    for time in (1.1, 4.7, 4.75):
        assert true_yaw(round(time * SECOND)) == pytest.approx(pose_at(time)[2])
    assert true_yaw(99 * SECOND) is None


@pytest.mark.parametrize(('option', 'columns'), SOURCES)
def test_degrees_are_not_taken_for_radians(option, columns, capsys):
    write_poses('yaw', lambda yaw: [math.degrees(yaw)])
    with pytest.raises(InputError, match=f'in degrees; give {columns} yaw=NAME:deg'):
        load(*FILES, option, 'poses.csv')
    load(*FILES, option, 'poses.csv', columns, 'yaw=yaw:deg')
    assert not capsys.readouterr().err


def test_unwrapped_radians_pass_and_a_compass_does_not(capsys):
    write('poses.csv', 'time,x,y,yaw', ((t, *pose_at(t)[:2], 20 + t / 3) for t in TIMES))
    load(*FILES, '--odometry', 'poses.csv')
    assert not capsys.readouterr().err
    write_poses('heading_deg', lambda yaw: [(90 - math.degrees(yaw)) % 360])
    load(*FILES, '--odometry', 'poses.csv')
    assert 'as a compass does' in capsys.readouterr().err


def test_a_yaw_that_is_not_needed_is_not_read():
    write_poses('yaw', lambda _: ['north'])
    assert not load(*FILES[:3], '-p', 'input.tag_value:=7', '--truth', 'poses.csv').true_yaw


@pytest.mark.parametrize(
    ('name', 'text', 'cause'),
    [
        ('poses.csv', 'time,x,y\n0,0,0\n', 'no column of yaw'),
        ('poses.csv', 'time,x,y,yaw\n', 'holds no odometry'),
        ('poses.csv', 'time,x,y,yaw\n900,0,0,0\n901,0,0,0\n', 'must be on one clock'),
        ('tags.csv', 'tag,x,y\n7,0,\n', "line 2: tag '7' lacks a coordinate"),
        ('ranges.csv', 'time,anchor,range\n0,A,1\n', 'which of the tags'),
    ],
)
def test_bad_files_are_refused(name, text, cause):
    Path(name).write_text(text)
    with pytest.raises(InputError, match=cause):
        load(*FILES, '--odometry', 'poses.csv')


def test_replay_needs_bounds_on_the_odometry(cli):
    bounds = ('-p', 'noise.min:=-0.1', '-p', 'noise.max:=0.1', '-p', 'max_speed:=1')
    result = cli('replay', *FILES, *bounds, '--odometry', 'poses.csv')
    assert 'odometry.position_error is not set' in result.err


def test_a_bag_gives_odometry_tags_and_the_true_yaw():
    def messages_at(time):
        turn = {'z': math.sin(1.0), 'w': math.cos(1.0)}
        pose = {'position': point((3, 2)), 'orientation': turn}
        yield '/truth', 'geometry_msgs/PoseStamped', {'header': header(time), 'pose': pose}
        own = {'pose': pose if time == START else {'position': point((3, 2))}}
        odometry = {'header': header(time, 'odom'), 'child_frame_id': 'base', 'pose': own}
        yield '/odom', 'nav_msgs/Odometry', odometry
        for tag in (26, 7, 9):
            yield '/ranges', 'driver_msgs/RangeStamped', {'from_id': tag, 'range': 3.6}

    write_bag(Path('bag'), messages_at)
    mapping = ('input.range:=range', 'input.anchor:=to_id', 'odometry.topic:=odom')
    arguments = ['bag', *FILES[1:], '--truth-topic', 'truth', *(f'-p{each}' for each in mapping)]
    with pytest.raises(InputError, match=r'input\.tag must be the path'):
        load(*arguments)
    inputs = load(*arguments, '-pinput.tag:=from_id')
    first, unturned, _ = (item for _, item in inputs.log.items(Odometry))
    assert first == Odometry((3, 2, 0), pytest.approx(2.0), START, 'odom', 'base')
    assert math.isnan(unturned.yaw)
    assert {item.tag for _, item in inputs.log if isinstance(item, Reading)} == {'0x1A', '7', '9'}
    assert inputs.true_yaw(START) == pytest.approx(2.0)
