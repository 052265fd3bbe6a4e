"""Recordings, played into the live node."""

import json
import math
import statistics
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyproj
import shapely
from base_case import ANCHORS, BOUNDS, RANGES, TARGET, positions
from lfr_localizer_msgs.msg import Bounds, Heading
from live import PATIENCE, seconds_of
from records import bounds_hold
from std_msgs.msg import String

from lfr_localizer.notices import Notices
from lfr_localizer.recordings.bags.bag import Bag
from lfr_localizer.recordings.bags.truth import TruthTopic
from lfr_localizer.recordings.truth import TruthTrack
from lfr_localizer.ros.support import latched, nanoseconds
from lfr_localizer.tables.layout import FileLayout

CONFIG = Path(__file__).parents[3] / 'config'


def test_the_real_uwb_bag_is_held(probe, datasets):
    path = datasets / 'tiers' / 'bag_ros2'
    parameters = {'noise.min': 0.0, 'noise.max': 1.35, 'max_speed': 0.4}
    parameters |= {'workspace.z': [0.95, 1.15], 'use_sim_time': True}
    for k in range(1, 5):
        parameters[f'anchors.n{k}.range_topic'] = f'/uwb/tof/n_5/n_{k}/distance'
        parameters[f'anchors.n{k}.pose_topic'] = f'/platform_0{k}'
    probe.start(parameters)
    player = probe.play(path)
    probe.until(lambda: player.ended or len(probe.bounds) > 1200, patience=3 * PATIENCE)

    with Bag(path) as bag:
        seen = TruthTopic(bag, '/vrpn_client_node/uwb_01/pose', FileLayout(), Notices(print))
        truth = TruthTrack(((each.time, each.position) for each in seen), 'truth')
    regions = [each for each in probe.bounds if each.anchors_used]
    pairs = [(each, at) for each in regions if (at := truth(nanoseconds(each.header.stamp)))]
    area = statistics.median(bounds.region.size for bounds in regions)
    print(f'{len(pairs)} of {len(regions)} regions have a true position; median area {area:.4f}')
    assert len(pairs) >= max(1000, 0.99 * len(regions))
    assert all(bounds_hold(bounds, at[:2]) for bounds, at in pairs)
    assert area <= 0.7


def test_a_robots_csv_files_give_its_heading(probe, tmp_path):
    """The ranges come so slowly that only odometry can join them up."""
    yaw, tags = 2.0, {'left': (0.0, 0.3), 'right': (0.0, -0.3)}
    turn = np.array([[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]])

    def at(time, mount=(0.0, 0.0)):
        return (6, 2) + turn @ np.add(mount, (time - 100, 0))

    def ranges():
        for n in range(24):
            time, tag, anchor = 100 + n / 10, [*tags][n // 4 % 2], [*ANCHORS][n % 4]
            yield time, tag, anchor, math.dist(at(time, tags[tag]), ANCHORS[anchor])

    tables = {
        'log': [['time', 'tag', 'anchor', 'range'], *ranges()],
        'odometry': [
            ['time', 'x', 'y', 'yaw'],
            *((99.9 + n / 50, n / 50, 5, 0) for n in range(150)),
        ],
        'tags': [['tag', 'x', 'y'], *((name, *mount) for name, mount in tags.items())],
    }
    for name, rows in tables.items():
        (tmp_path / f'{name}.csv').write_text('\n'.join(','.join(map(str, row)) for row in rows))
    robot = {f'tags.{name}.position': list(mount) for name, mount in tags.items()}
    robot |= {'odometry.position_error': 0.01, 'odometry.yaw_error': 0.01, 'max_turn_rate': 1.0}
    robot |= {'max_speed': 2.0, 'odometry.topic': '/odom', 'input.topic': '/ranges'}
    parameters = BOUNDS | positions(ANCHORS) | robot | {'use_sim_time': True}
    probe.start(parameters, files=[CONFIG / 'tagged.yaml'])
    headings = probe.listen(Heading, 'lfr_localizer/heading', latched(1000))
    log, odometry, mounts = (tmp_path / f'{name}.csv' for name in tables)
    probe.play(log, '--odometry', odometry, '--tags', mounts, '--loop')

    def with_narrow_heading():
        narrow = {seconds_of(h): h for h in headings if 0 < sum(h.upper) - sum(h.lower) < 0.5}
        return [(b, narrow[seconds_of(b)]) for b in probe.bounds if seconds_of(b) in narrow]

    bounds, heading = probe.until(with_narrow_heading)[0]
    assert heading.lower[0] < yaw < heading.upper[-1] and abs(heading.guess - yaw) < 0.05
    assert bounds_hold(bounds, at(seconds_of(bounds)))


def test_anchors_in_degrees_are_played_as_fixes(probe, tmp_path):
    to_degrees = pyproj.Proj(proj='aeqd', lat_0=60, lon_0=10, ellps='WGS84')
    places = {name: to_degrees(*at, inverse=True) for name, at in ANCHORS.items()}
    rows = [f'{100 + n / 10},{name},{value}' for n in range(20) for name, value in RANGES.items()]
    anchors = [f'{name},{east:.10f},{north:.10f}' for name, (east, north) in places.items()]
    (tmp_path / 'log.csv').write_text('\n'.join(['time,anchor,range', *rows]))
    (tmp_path / 'anchors.csv').write_text('\n'.join(['anchor,longitude,latitude', *anchors]))
    topics = {'input.topic': '/ranges', 'poses.topic': '/anchor_fixes'}
    probe.start(BOUNDS | topics | {'poses.type': 'sensor_msgs/NavSatFix', 'use_sim_time': True})
    heard = probe.listen(String, 'lfr_localizer/geojson')
    probe.play(tmp_path / 'log.csv', '--anchors', tmp_path / 'anchors.csv', '--loop')
    found = probe.next(heard, lambda each: 0 < json.loads(each.data)['properties']['size'] < 0.05)
    area = shapely.geometry.shape(json.loads(found.data)['geometry'])
    assert area.contains(shapely.Point(to_degrees(*TARGET, inverse=True)))


def test_a_csv_log_that_loops_is_followed_on_its_own_clock(probe, tmp_path):
    rows = [f'{100 + n / 10},{name},{value}' for n in range(20) for name, value in RANGES.items()]
    anchors = [f'{name},{x},{y}' for name, (x, y) in ANCHORS.items()]
    (tmp_path / 'log.csv').write_text('\n'.join(['time,anchor,range', *rows]))
    (tmp_path / 'anchors.csv').write_text('\n'.join(['anchor,x,y', *anchors]))
    topics = {'input.topic': '/ranges', 'poses.topic': '/anchor_poses'}
    node = probe.start(BOUNDS | topics | {'use_sim_time': True})
    probe.play(tmp_path / 'log.csv', '--anchors', tmp_path / 'anchors.csv', '--loop')

    def regions():
        return [each for each in probe.bounds if each.status == Bounds.OK]

    def passes():
        stamps = [nanoseconds(each.header.stamp) for each in regions() if each.region.size < 0.05]
        return 1 + sum(later < earlier - 10**9 for earlier, later in pairwise(stamps))

    probe.until(lambda: passes() == 3)
    assert all(
        bounds_hold(each, TARGET) and 99 <= each.header.stamp.sec < 102 for each in regions()
    )
    assert 'clock went back' in node.log
