"""The simulated robot, localized for Nav2 with the shipped parameter files."""

import importlib.util
import math
import os
import statistics
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest
from base_case import PARAMETERS, TARGET
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TransformStamped
from lfr_localizer_msgs.msg import Bounds, Heading
from live import NODE, PATIENCE
from nav_msgs.msg import Odometry
from rclpy.time import Time
from records import bounds_hold
from scipy.spatial.transform import Rotation

from lfr_localizer.ros.support import latched, nanoseconds
from lfr_localizer.scenarios import SCENARIOS

CONFIG = Path(__file__).parents[2] / 'config'
FILES = [CONFIG / 'demo' / 'robot.yaml', CONFIG / 'nav2' / 'localize.yaml']
RELAY = Path(__file__).with_name('tf_relay.py')
SIMULATED = {'use_sim_time': True}
TICK = 0.025
"""Seconds, as the simulator has it."""
HAS_TF = bool(importlib.util.find_spec('tf2_msgs'))


@pytest.fixture
def with_tf2_msgs(request, tmp_path):
    """Where ROS lacks it, a message of the same shape takes its name."""
    if HAS_TF:
        return {}
    environment = request.getfixturevalue('with_driver_msgs')
    (tmp_path / 'tf2_msgs').mkdir()
    (tmp_path / 'tf2_msgs' / 'msg.py').write_text('from driver_msgs.msg import TFMessage\n')
    return environment | {'PYTHONPATH': f'{tmp_path}{os.pathsep}{environment["PYTHONPATH"]}'}


def stamp(message):
    return nanoseconds(message.header.stamp)


def vector(point):
    return [point.x, point.y, point.z]


def rotation(quaternion):
    return Rotation.from_quat([*vector(quaternion), quaternion.w])


def yaw(turn):
    return turn.as_euler('zyx')[0]


def test_the_transform_and_the_odometry_compose_to_the_true_pose(probe, with_tf2_msgs):
    """The story runs on the probe's clock, which waits for the nodes."""
    transforms = probe.listen(TransformStamped, 'transforms')
    truth = probe.listen(PoseStamped, 'truth', latched(200))
    headings = probe.listen(Heading, 'lfr_localizer/heading', latched(1000))
    poses = probe.listen(PoseWithCovarianceStamped, 'lfr_localizer/pose')
    reports = probe.listen(DiagnosticArray, '/diagnostics')
    probe.start({}, program=(RELAY,), environment=with_tf2_msgs)
    probe.start(SIMULATED, files=FILES, environment=with_tf2_msgs)

    def troubles(report):
        return {each.name.split(': ')[1]: each.message for each in report.status}

    probe.until(lambda: probe.bounds, lambda: probe.tick(0))
    waiting = troubles(probe.until(lambda: reports)[0])
    assert waiting['odometry'] == f'nothing publishes {probe.get_namespace()}/odom'
    assert waiting['transform'] == 'no usable odometry has arrived'
    probe.until(lambda: probe.count_publishers('transforms'))
    assert not transforms

    def tick():
        probe.tick(TICK)

    def has_story_ended():
        return stamp(truth[-1]) - stamp(truth[0]) > SCENARIOS['robot'].seconds * 1e9

    probe.start(SIMULATED, program=(*NODE, 'simulator'), files=FILES)
    probe.until(lambda: truth, tick, period=0.25)  # or we would be the listener that starts it
    odometry = probe.listen(Odometry, 'odom')
    probe.until(lambda: odometry and probe.bounds[-1].anchors_used, tick, period=0.25)
    probe.until(has_story_ended, tick, period=TICK, patience=3 * PATIENCE)
    probe.until(lambda: stamp(transforms[-1]) > probe.now())  # stamped ahead of the stopped clock
    true = {stamp(each): each.pose for each in truth}

    # A lookup for the time of each odometry message finds the transform that was stamped before it.
    errors = []
    for wheels in (each for each in odometry if stamp(each) in true):
        if earlier := [each.transform for each in transforms if stamp(each) <= stamp(wheels)]:
            turn, pose, goal = rotation(earlier[-1].rotation), wheels.pose.pose, true[stamp(wheels)]
            position = turn.apply(vector(pose.position)) + vector(earlier[-1].translation)
            twist = turn * rotation(pose.orientation) * rotation(goal.orientation).inv()
            errors.append((math.dist(position, vector(goal.position)), twist.magnitude()))
    metres, radians = zip(*errors, strict=True)
    print(f'median {statistics.median(metres):.3f} m and {statistics.median(radians):.3f} rad')
    print(f'worst {max(metres):.3f} m and {max(radians):.3f} rad, of {len(errors)}')
    assert len(errors) > 200
    assert statistics.median(metres) < 0.1 and statistics.median(radians) < 0.1
    assert max(metres) < 0.6 and max(radians) < 0.6
    assert {(each.header.frame_id, each.child_frame_id) for each in transforms} == {('map', 'odom')}
    assert all(earlier < later for earlier, later in pairwise(map(stamp, transforms)))
    stale = [stamp(each) for each in probe.bounds if each.status == Bounds.STALE]
    assert any(stale[0] < stamp(each) - 500_000_000 < stale[-1] for each in transforms)
    assert troubles(reports[-1])['transform'] == troubles(reports[-1])['odometry'] == 'OK'

    regions = [each for each in probe.bounds if each.anchors_used[2:] and stamp(each) in true]
    assert len(regions) > 200
    assert all(bounds_hold(each, vector(true[stamp(each)].position)[:2]) for each in regions)
    assert ['B'] in [each.anchors_suspected for each in probe.bounds]
    repeats = Counter(map(stamp, headings))  # updates that share a stamp cannot be paired by it
    known = {stamp(each): each for each in headings if repeats[stamp(each)] == 1}
    pairs = [(each, known[stamp(each)]) for each in poses if stamp(each) in true.keys() & known]
    assert len(pairs) > 20
    for pose, heading in pairs:
        true_yaw, guess = yaw(rotation(true[stamp(pose)].orientation)), heading.guess
        intervals = zip(heading.lower, heading.upper, strict=True)
        assert any((true_yaw - low) % math.tau <= high - low for low, high in intervals)
        assert yaw(rotation(pose.pose.pose.orientation)) == pytest.approx(guess)
        assert math.remainder(true_yaw - guess, math.tau) ** 2 <= pose.pose.covariance[35] < 10


def test_tf2_finds_the_robot_on_the_map_without_waiting(probe):
    tf2_ros = pytest.importorskip('tf2_ros', reason='this ROS has no tf2_ros')
    buffer, broadcaster = tf2_ros.Buffer(), tf2_ros.TransformBroadcaster(probe)
    listener = tf2_ros.TransformListener(buffer, probe)
    truth = probe.listen(PoseStamped, 'truth', latched(200))
    probe.start(SIMULATED, files=FILES)
    probe.start(SIMULATED, program=(*NODE, 'simulator'), files=FILES)

    def drive_base(odometry):
        message = TransformStamped(header=odometry.header, child_frame_id=odometry.child_frame_id)
        at, to = odometry.pose.pose.position, message.transform.translation
        to.x, to.y, message.transform.rotation = at.x, at.y, odometry.pose.pose.orientation
        broadcaster.sendTransform(message)

    probe.create_subscription(Odometry, 'odom', drive_base, 10)
    probe.until(
        lambda: len(truth) > 160 and buffer.can_transform('map', 'base_link', Time()),
        lambda: probe.tick(TICK),
        period=TICK,
    )
    # The clock now stands still, so only a transform that was stamped ahead of it can serve.
    probe.until(lambda: buffer.can_transform('map', 'odom', Time(nanoseconds=probe.now() + 1)))
    found = buffer.lookup_transform('map', 'base_link', Time())
    goal = probe.until(lambda: [each.pose for each in truth if stamp(each) == stamp(found)])[0]
    assert math.dist(vector(found.transform.translation), vector(goal.position)) < 0.3
    assert (rotation(found.transform.rotation) * rotation(goal.orientation).inv()).magnitude() < 0.3
    listener.unregister()


@pytest.mark.skipif(HAS_TF, reason='this ROS has tf2_msgs')
def test_the_transform_is_refused_without_tf2_msgs(probe):
    probe.start({}, files=FILES)
    node = probe.processes.pop()
    probe.until(lambda: node.ended)
    assert node.log == 'error: parameter tf.publish needs tf2_msgs, which is not installed\n'


def test_a_tag_is_mounted_once_its_frame_is_published(probe, with_tf2_msgs):
    values = PARAMETERS | {'base_frame': 'base_link', 'tags.t.frame': 'uwb', 'max_turn_rate': 0.0}
    node = probe.start(values, environment=with_tf2_msgs)
    probe.until(lambda: 'tag without a position' in node.log, probe.send)
    probe.start({}, program=(RELAY.with_name('tf_mounts.py'),), environment=with_tf2_msgs)
    bounds = probe.region()
    assert bounds_hold(bounds, (TARGET[0] - 0.5, TARGET[1])) and bounds.region.size < 1.5
