"""Publishers of every kind connect, and the log says why when none does."""

import gc
import importlib.util
import math
import weakref

import pytest
from base_case import ANCHORS, BOUNDS, PARAMETERS, RANGES, TARGET
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TransformStamped
from lfr_localizer_msgs.msg import Bounds
from live import seconds_of
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from records import bounds_hold
from sensor_msgs.msg import Range
from std_msgs.msg import Float64

from lfr_localizer.decoding.readings import Reading
from lfr_localizer.notices import Notices
from lfr_localizer.ros.node.anchor_frames import AnchorFrames
from lfr_localizer.ros.support import latched, pose_message
from lfr_localizer.settings.parameters import parse

FRAMES = BOUNDS | {f'anchors.{name}.frame': f'link_{name}' for name in ANCHORS}


def test_best_effort_ranges_and_poses_latched_before_the_start_connect(probe):
    probe.publisher(Range, 'ranges', qos_profile_sensor_data)
    poses = probe.publisher(TransformStamped, 'anchor_poses', latched(4))
    for name, (x, y) in ANCHORS.items():
        poses.publish(pose_message(0, name, (x, y, 0.0), 'map'))
    probe.start(BOUNDS)
    assert bounds_hold(probe.region(), TARGET)


def test_ids_in_a_parameter_file_are_matched_as_typed(probe, tmp_path):
    ids = ['1151', '0123', '12E4', '0x6A23']
    rows = (f'{id}: {{position: {list(at)}}}' for id, at in zip(ids, ANCHORS.values(), strict=True))
    file = tmp_path / 'ids.yaml'
    file.write_text('/**:\n  ros__parameters:\n    anchors:\n      ' + '\n      '.join(rows))
    probe.start(BOUNDS, files=[file])
    bounds = probe.region(dict(zip(ids, RANGES.values(), strict=True)))
    assert bounds.anchors_used == sorted(ids) and bounds_hold(bounds, TARGET)


def test_bad_input_is_counted_in_the_diagnostics_and_does_not_flood_the_log(probe):
    node = probe.start(PARAMETERS | {'max_outliers': 1})
    reports = probe.listen(DiagnosticArray, '/diagnostics')
    poses = probe.publisher(TransformStamped, 'anchor_poses')

    def send():
        probe.send(RANGES | {'B': 41.0, 'stranger': 1.0})
        probe.send({'C': math.nan})
        poses.publish(pose_message(probe.now(), 'E', (1.0, 1.0, 0.0), 'odom'))

    def figures(report):
        named = {each.name.split(': ')[1]: each.values for each in report.status}
        return {name: {pair.key: pair.value for pair in values} for name, values in named.items()}

    def has_counted_many(report):
        """Topics overtake each other, so each count is waited for."""
        found = figures(report)
        counts = [
            found['region'].get(kind, 0) for kind in ('pose in another frame', 'unknown anchor')
        ]
        is_heard = all(each.message != 'silent' for each in report.status[1:3])
        return is_heard and min(map(int, [*counts, found['anchor C']['rejected']])) > 20

    report = figures(probe.next(reports, has_counted_many, send))
    assert report['region'].keys() >= {'solve_time_ms', 'skipped_updates'}
    assert report['anchor A']['rejected'] == '0'
    assert float(report['anchor A']['rate_hz']) > 0
    assert 0 <= float(report['anchor A']['age_s']) < math.inf
    assert [report[f'anchor {name}']['suspected'] for name in 'AB'] == ['False', 'True']
    assert all(pause > 5 for pause in node.pauses_between(']: unknown anchor'))
    bounds = probe.next(probe.bounds, lambda each: len(each.anchors_used) == 4, send)
    assert bounds.anchors_suspected == ['B'] and bounds_hold(bounds, TARGET)


def test_the_log_says_why_nothing_is_published(probe):
    probe.publisher(Range, 'uwb')
    probe.publisher(Float64, 'floats')
    reasons = {
        'nothing publishes {0}/ranges; sensor_msgs/msg/Range is published on {0}/uwb': {},
        '{0}/uwb has a publisher, but no message': {'input.topic': 'uwb'},
        '{0}/floats carries std_msgs/msg/Float64': {'input.topic': 'floats'},
        'nothing has been published on /clock': {'use_sim_time': True},
    }
    nodes = {
        reason.format(probe.get_namespace()): probe.start(PARAMETERS | changes)
        for reason, changes in reasons.items()
    }
    assert probe.until(lambda: all(reason in node.log for reason, node in nodes.items()))


def test_the_region_grows_when_ranges_stop_and_recovers_from_a_contradiction(probe):
    probe.start(PARAMETERS | {'max_speed': 1.0})
    probe.region()
    quiet = probe.now() / 1e9
    stale = probe.next(probe.bounds, lambda b: b.status == Bounds.STALE and seconds_of(b) > quiet)
    # A range that was still queued may shrink it once more, so the growth is waited for.
    later = probe.next(probe.bounds, lambda each: each.radius > stale.radius + 0.5)
    assert later.status == Bounds.STALE
    assert bounds_hold(later, (TARGET[0] + seconds_of(later) - quiet, TARGET[1]))

    broken = probe.region(RANGES | {'B': 41.0}, Bounds.INCONSISTENT)
    assert not broken.parts and not bounds_hold(broken, TARGET)
    assert bounds_hold(probe.region(), TARGET)


def test_anchors_are_looked_up_by_frame(probe):
    tf2_ros = pytest.importorskip('tf2_ros', reason='this ROS has no tf2_ros')
    mounts = [
        pose_message(0, f'link_{n}', (x - 5, y, 0.0), 'mast') for n, (x, y) in ANCHORS.items()
    ]
    mast = pose_message(0, 'mast', (5.0, 0.0, 0.0), 'map')
    for each in (*mounts, mast):
        each.transform.rotation.w = 1.0
    node = probe.start(FRAMES)
    probe.until(lambda: 'no transform' in node.log, probe.send)
    tf2_ros.StaticTransformBroadcaster(probe).sendTransform([*mounts, mast])
    assert bounds_hold(probe.region(), TARGET)


def test_a_lookup_leaves_nothing_on_the_node(probe):
    pytest.importorskip('tf2_ros', reason='this ROS has no tf2_ros')
    before = [*probe.services, *probe.subscriptions]
    frames = AnchorFrames(probe, Notices(print))
    frames.configure(parse(FRAMES))
    buffer = weakref.ref(frames._listener.buffer)
    frames.close()
    gc.collect()
    assert [*probe.services, *probe.subscriptions] == before and buffer() is None


def test_transforms_from_before_a_step_back_are_forgotten(probe):
    tf2_ros = pytest.importorskip('tf2_ros', reason='this ROS has no tf2_ros')
    probe.set_parameters([Parameter('use_sim_time', value=True)])
    frames, broadcaster = AnchorFrames(probe, Notices(print)), tf2_ros.TransformBroadcaster(probe)
    frames.configure(parse(FRAMES))

    def look_up(seconds, x):
        probe.get_clock().set_ros_time_override(Time(seconds=seconds))
        message = pose_message(seconds * 10**9, 'link_A', (x, 0.0, 0.0), 'map')
        message.transform.rotation.w = 1.0
        return probe.until(
            lambda: frames.with_poses([Reading('A', 1.0, None)])[:-1],
            lambda: broadcaster.sendTransform(message),
        )

    assert [look_up(*each)[0].position[0] for each in ((100, 1.0), (95, 2.0))] == [1.0, 2.0]
    frames.close()


@pytest.mark.skipif(bool(importlib.util.find_spec('tf2_ros')), reason='this ROS has tf2_ros')
def test_a_frame_is_refused_without_tf2(probe):
    probe.start(FRAMES)
    node = probe.processes.pop()
    probe.until(lambda: node.ended)
    assert 'anchors.A.frame needs tf2_ros' in node.log
