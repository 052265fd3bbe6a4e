"""A bag whose odometry is of a camera, and whose tag is placed by /tf_static."""

import cmath
import math

import pytest
from bags import header, point, write_bag
from base_case import ANCHORS, START, positions
from scipy.spatial.transform import Rotation

CAMERA, TAG = (0.4 + 0.1j, 0.6), -0.3 + 0.2j
VALUES = positions(ANCHORS) | {'noise.min': -0.02, 'noise.max': 0.02, 'max_speed': 1.0}
VALUES |= {'max_turn_rate': 1.0, 'odometry.topic': 'odom', 'odometry.position_error': 0.01}
VALUES |= {'odometry.yaw_error': 0.01}


def true_pose(time):
    yaw = 0.5 * (time - START) / 1e9
    return 5 + 4j + cmath.rect(1.5, yaw - math.pi / 2), yaw


def quaternion(yaw, pitch=0.0):
    return dict(zip('xyzw', Rotation.from_euler('ZY', [yaw, pitch]).as_quat(), strict=True))


def link(parent, child, at, yaw=0.0, pitch=0.0):
    transform = {'translation': point((at.real, at.imag)), 'rotation': quaternion(yaw, pitch)}
    return {'header': header(START, parent), 'child_frame_id': child, 'transform': transform}


def messages(time):
    place, yaw = true_pose(time)
    if time == START:
        links = [
            link('base_link', 'mast', 0.1j, math.pi / 2),
            link('mast', 'uwb', (TAG - 0.1j) / 1j),
        ]
        links.append(link('base_link', 'camera', *CAMERA, pitch=0.3))
        yield '/tf_static', 'tf2_msgs/TFMessage', {'transforms': links}
    camera, antenna = (place + arm * cmath.exp(1j * yaw) for arm in (CAMERA[0], TAG))
    pose = {
        'position': point((camera.real, camera.imag)),
        'orientation': quaternion(yaw + 0.6, 0.3),
    }
    odometry = {'header': header(time, 'odom'), 'child_frame_id': 'camera', 'pose': {'pose': pose}}
    yield '/odom', 'nav_msgs/Odometry', odometry
    for name, at in ANCHORS.items():
        distance = abs(antenna - complex(*at))
        yield '/ranges', 'sensor_msgs/Range', {'header': header(time, name), 'range': distance}


@pytest.fixture
def replay(cli, tmp_path):
    bag = write_bag(tmp_path / 'bag', messages, rounds=30)

    def run(**more):
        words = [word for k, v in (VALUES | more).items() for word in ('-p', f'{k}:={v}')]
        return cli('replay', bag, *words, '-o', tmp_path / 'out.jsonl')

    return run


def test_both_are_restated_for_the_base_frame(replay, tmp_path):
    result = replay(base_frame='base_link', **{'tags.t.frame': 'uwb'})
    last = result.records(tmp_path / 'out.jsonl')[-1]
    place, yaw = true_pose(START + 2.9e9)
    ((low, high),) = last['heading']
    assert not result.err and last['size'] < 0.01 and low < yaw < high < low + 0.1
    assert last['estimate'] == pytest.approx([place.real, place.imag], abs=0.005)


def test_a_frame_that_cannot_be_tied_to_the_robot_is_named(replay):
    assert "odometry of a doubtful frame: it is of 'camera'" in replay().err
    assert "odometry of another frame: it is of 'camera'" in replay(base_frame='hull').err
    assert (
        "ties 'bow' to 'base_link'" in replay(base_frame='base_link', **{'tags.t.frame': 'bow'}).err
    )
    assert 'needs base_frame' in replay(**{'tags.t.frame': 'uwb'}).refusal
