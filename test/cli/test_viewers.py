"""A bag from `replay`, as a viewer that has none of our code would meet it."""

import json
from pathlib import Path

import geojson
import pytest
import shapely
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.serialization import deserialize_message
from rosbags.highlevel import AnyReader
from visualization_msgs.msg import Marker, MarkerArray

BOUNDS = '-pnoise.min:=-0.1', '-pnoise.max:=0.1', '-pmax_speed:=1.1'


def stored(bag, name):
    return [data for _, _, data in bag.messages(bag.topics[f'/lfr_localizer/{name}'].connections)]


@pytest.mark.parametrize('name', ['folder', 'run.mcap', 'run.db3'])
def test_a_bag_offers_what_the_live_node_does(cli, walk, probe, name):
    robot = {'tags.T.position': [0.0, 0.0, 0.0], 'noise.min': -0.1, 'noise.max': 0.1}
    probe.start(robot | {'max_speed': 1.0})
    assert cli('replay', *walk(), *BOUNDS, '-ptags.T.position:=[0, 0, 0]', '-o', name).output
    with AnyReader([Path(name)]) as bag:
        assert len(bag.connections) == 4
        for topic in bag.connections:
            (live,) = probe.until(
                lambda at=topic.topic: probe.get_publishers_info_by_topic(
                    probe.get_namespace() + at
                )
            )
            (offered,) = topic.ext.offered_qos_profiles
            assert topic.msgtype == live.topic_type
            assert offered.reliability.name == live.qos_profile.reliability.name
            assert offered.durability.name == live.qos_profile.durability.name


def test_ros_itself_decodes_the_markers_and_the_poses(cli, walk):
    words = 'replay', *walk(), *BOUNDS, '-pmarker_rate:=2'
    records = cli(*words, '-o', 'a.jsonl').records(Path('a.jsonl'))
    assert cli(*words, '-o', 'run.mcap').output
    with AnyReader([Path('run.mcap')]) as bag:
        poses = [deserialize_message(d, PoseWithCovarianceStamped) for d in stored(bag, 'pose')]
        scenes = [deserialize_message(d, MarkerArray) for d in stored(bag, 'markers')]
    assert [p.pose.pose.position.x for p in poses] == [r['estimate'][0] for r in records]
    assert poses[0].pose.pose.orientation.w == 1 and len(scenes) == 5
    first, *rest = scenes[-1].markers
    assert first.action == Marker.DELETEALL and first.header == poses[-1].header
    edge = next(each for each in rest if each.ns == 'region' and each.type == Marker.LINE_LIST)
    east = max(point.x for point in edge.points) + edge.pose.position.x
    assert east == pytest.approx(records[-1]['upper'][0]) and edge.pose.orientation.w == 1


@pytest.mark.parametrize('tie', ['geo.datum:=[48, 9]', 'geo.crs:=EPSG:32632'])
def test_a_map_is_in_the_schema_that_foxglove_reads(cli, walk, tie):
    words = 'replay', *walk(), *BOUNDS, '-p', tie
    for name in ('ranges.csv', 'anchors.csv'):
        Path(name).write_text(Path(name).read_text().replace('A,', '<b>,'))
    assert cli(*words, '-o', 'run.mcap').output and cli(*words, '-o', 'run.geojson').output
    with AnyReader([Path('run.mcap')]) as bag:
        text = bag.deserialize(stored(bag, 'map')[-1], 'foxglove_msgs/msg/GeoJSON').geojson
    assert geojson.loads(text).is_valid
    shapes = {f['properties']['name']: f['geometry'] for f in json.loads(text)['features']}
    assert shapes.keys() == {'Region (OK)', 'Best guess', '&lt;b&gt;', *'BCD'}
    last = json.loads(Path('run.geojson').read_text())['features'][-1]
    assert shapes['Region (OK)'] == last['geometry']
    assert shapely.geometry.shape(last['geometry']).covers(
        shapely.geometry.shape(shapes['Best guess'])
    )
