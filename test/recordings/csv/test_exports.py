"""Odometry and the truth, as the usual tools export poses."""

import math

import pytest

from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.errors import InputError

START = 1_700_000_000
LOG = ['time,anchor,range', f'{START},A,1', f'{START + 1},A,1']
POSES = [(n * SECOND // 4, 1 + n / 4, 2.0, 0.1 * n) for n in range(5)]
TURN = ','.join(f'{{topic}}/orientation/{axis}' for axis in 'wxyz')
EXPORTS = {
    'Odometry echoed': (
        [],
        '{sec},{ns},odom,base_link,{x},{y},0.0,0.0,0.0,{qz},{qw}' + ',0.0' * 78,
    ),
    'PoseStamped echoed': (['WARNING: not yet'], '{sec},{ns},,{x},{y},0.0,0.0,0.0,{qz},{qw}'),
    'TransformStamped echoed': ([], '{sec},{ns},map,base,{x},{y},0.0,0.0,0.0,{qz},{qw}'),
    'TUM': (['# a trajectory'], '{t} {x} {y} 0 0 0 {qz} {qw}'),
    'TUM with a header': (['# timestamp tx ty tz qx qy qz qw'], '{t} {x} {y} 0 0 0 {qz} {qw}'),
    'EuRoC': (
        ['#timestamp, p_RS_R_x [m], p_RS_R_y [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []'],
        '{sec}{ns:09},{x},{y},{qw},0,0,{qz}',
    ),
    'PlotJuggler': (
        [
            '__time,/drone/battery/header/stamp,/drone/odom/header/stamp,'
            + TURN.format(topic='/drone/odom/pose/pose')
            + ',/drone/odom/pose/pose/position/x,/drone/odom/pose/pose/position/y'
            + ',/drone/odom/twist/twist/linear/x'
        ],
        '{sec}.9,,{t},{qw},0,0,{qz},{x},{y},9\n{sec}.95,{sec},,,,,,,,',
    ),
    'PlotJuggler with no stamp': (['__time,/pose/x,/pose/y,/pose/theta'], '{t},{x},{y},{yaw}'),
    'a topic before dotted fields': (
        ['/o.header.stamp.sec,/o.header.stamp.nsec,/o.pose.position.x,/o.pose.position.y,/o.yaw'],
        '{sec},{ns},{x},{y},{yaw}',
    ),
}


def exported(above, pattern, start=START):
    rows = []
    for number, (time, x, y, yaw) in enumerate(POSES, 1):
        sec, ns = divmod(start * SECOND + time, SECOND)
        turn = {'qz': math.sin(yaw / 2), 'qw': math.cos(yaw / 2), 'yaw': yaw}
        turn |= {'cos': math.cos(yaw), 'sin': math.sin(yaw), 'minus': -math.sin(yaw)}
        rows.append(pattern.format(n=number, sec=sec, ns=ns, t=f'{sec}.{ns:09}', x=x, y=y, **turn))
    return above + rows


def check(inputs, start=START):
    wheels = inputs.log.items(Odometry)
    for (time, pose), (after, x, y, yaw) in zip(wheels, POSES, strict=True):
        assert time == pose.stamp == start * SECOND + after
        assert (*pose.position[:2], pose.yaw) == pytest.approx((x, y, yaw))
        assert (*inputs.truth(time)[:2], inputs.true_yaw(time)) == pytest.approx((x, y, yaw))


BOTH = 'log.csv', '--odometry', 'poses.csv', '--truth', 'poses.csv'


@pytest.mark.parametrize('export', EXPORTS.values(), ids=EXPORTS)
def test_an_export_needs_no_options(load, export):
    check(load(*BOTH, log=LOG, poses=exported(*export)))


def test_vicon_states_its_rate_and_kitti_must_be_given_one(load):
    log = ['time,anchor,range', '0,A,1', '1,A,1']
    above = ['Objects', '4', ',,cart:cart,,,', 'Frame,Sub Frame,RZ,TX,TY', ',,rad,m,m']
    check(load(*BOTH, log=log, poses=exported(above, '{n},0,{yaw},{x},{y}')), start=0)
    with pytest.raises(InputError, match='--odometry-columns time=:50Hz'):
        load(*BOTH, poses=exported([], '{cos} {minus} 0 {x} {sin} {cos} 0 {y} 0 0 1 0'))
    check(load(*BOTH, '--odometry-columns=time=:4Hz', '--truth-columns=time=:4Hz'), start=0)


def test_the_user_chooses_between_topics(load):
    above = ['__time,/a/x,/a/y,/a/theta,/b/x,/b/y,/b/theta']
    with pytest.raises(InputError, match=r'several topics \(/a, /b\).*x=/a/x'):
        load(*BOTH, log=LOG, poses=exported(above, '{t},0,0,0,{x},{y},{yaw}'))
    check(load(*BOTH, '--odometry-columns=x=/b/x', '--truth-columns=x=/b/x'))


def test_a_quaternion_whose_order_nothing_states_is_not_guessed(load):
    with pytest.raises(InputError, match='expected a header'):
        load(*BOTH, log=LOG, poses=exported([], '{t},{x},{y},0,{qw},0,0,{qz}'))
