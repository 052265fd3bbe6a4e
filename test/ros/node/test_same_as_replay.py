"""On a real recording, with calibrated bounds, the node gives the regions that replay gives."""

import shapely
from geometry_msgs.msg import Point, PoseStamped
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.ros.support import nanoseconds, vertices
from lfr_localizer.ros.tools.standard import range_message
from lfr_localizer.settings.files import read_parameters
from lfr_localizer.settings.parameters import parse

RANGES = {f'/uwb/tof/n_5/n_{k}/distance': f'anchors.n{k}.range_topic' for k in range(1, 5)}
POSES = {f'/platform_0{k}': f'anchors.n{k}.pose_topic' for k in range(1, 5)}
TRUTH = '/vrpn_client_node/uwb_01/pose'


def excerpt(source, target, start, stop):
    """Copy some seconds of the topics that matter, and return their times, topics and messages."""
    store, records = get_typestore(Stores.ROS2_HUMBLE), []
    with AnyReader([source], default_typestore=store) as bag, Writer(target, version=8) as copy:
        wanted = [each for each in bag.connections if each.topic in [*RANGES, *POSES, TRUTH]]
        outlets = {
            c.topic: copy.add_connection(c.topic, c.msgtype, typestore=store) for c in wanted
        }
        span = (bag.start_time + seconds * SECOND for seconds in (start, stop))
        for connection, time, data in bag.messages(wanted, *span):
            copy.write(outlets[connection.topic], time, data)
            records.append((time, connection.topic, bag.deserialize(data, connection.msgtype)))
    return records


def test_the_regions_at_equal_stamps_are_equal(probe, cli, datasets, tmp_path):
    """Each range waits for the last one's region, so that a busy machine drops none."""
    bag, file, output = tmp_path / 'bag', tmp_path / 'p.yaml', tmp_path / 'replayed.jsonl'
    records = excerpt(datasets / 'tiers' / 'bag_ros2', bag, 21, 27)  # anchor 4 is blocked here
    known = {name: topic for topic, name in (RANGES | POSES).items()}
    known |= {'max_speed': 0.4, 'workspace.z': [0.95, 1.15]}
    stated = [word for name, value in known.items() for word in ('-p', f'{name}:={value}')]
    assert cli('calibrate', bag, *stated, '--truth-topic', TRUTH, '-o', file).output
    settings = parse(read_parameters(file))
    assert settings.likelihood.is_set
    probe.start({'use_sim_time': True}, files=[file])
    replayed = cli('replay', bag, '--params', file, '-o', output).records(output)

    def send(time, topic, recorded):
        stamp = nanoseconds(recorded.header.stamp)
        if topic in RANGES:
            message = range_message(stamp, '', recorded.range)
        else:
            message, at = PoseStamped(), recorded.pose.position
            message.pose.position = Point(x=at.x, y=at.y, z=at.z)
        probe.set_clock(time)
        probe.publisher(type(message), topic).publish(message)
        return stamp

    firsts = {topic: each for _, topic, each in reversed(records) if topic != TRUTH}
    probe.next(
        probe.bounds,
        lambda bounds: len(bounds.anchors_used) == 4,
        lambda: [send(records[0][0], *each) for each in firsts.items()],
    )
    live = {}
    for record in (each for each in records if each[1] in RANGES):
        due = send(*record) - round(settings.input.delay * SECOND)
        bounds = probe.next(probe.bounds, lambda b, due=due: nanoseconds(b.header.stamp) >= due)
        live[nanoseconds(bounds.header.stamp) / SECOND] = bounds

    # The ranges that were repeated until discovery was done take a second to leave the window.
    later = [each for each in replayed if each['time'] > replayed[0]['time'] + 1]
    assert len(later) > 300
    for record in later:
        bounds = live[record['time']]
        assert bounds.anchors_suspected == record['anchors_suspected']
        outlines = map(shapely.Polygon, (vertices(bounds.region, 2), record['vertices']))
        assert shapely.hausdorff_distance(*outlines) < 1e-6
    print(f'all {len(later)} regions are equal')
