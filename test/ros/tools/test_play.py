"""Recordings, played at their own pace into the live node."""

import statistics
from itertools import pairwise

from base_case import ANCHORS, BOUNDS, RANGES, TARGET
from lfr_localizer_msgs.msg import Bounds
from live import CLI
from records import bounds_hold

from lfr_localizer.logs.bag import Bag
from lfr_localizer.logs.bag_log import read_truth
from lfr_localizer.logs.truth import Track
from lfr_localizer.notices import Notices
from lfr_localizer.ros.support import nanoseconds


def test_the_real_uwb_bag_is_held_throughout(probe, datasets):
    path = datasets / 'tiers' / 'bag_ros2'
    parameters = {'noise.min': 0.0, 'noise.max': 1.35, 'max_speed': 0.4}
    parameters |= {'workspace.z': [0.95, 1.15], 'use_sim_time': True}
    for k in range(1, 5):
        parameters[f'anchors.n{k}.range_topic'] = f'/uwb/tof/n_5/n_{k}/distance'
        parameters[f'anchors.n{k}.pose_topic'] = f'/platform_0{k}'
    probe.start(parameters)
    player = probe.run(*CLI, 'play', path, '--wait', 60)
    probe.until(lambda: player.ended, patience=300)

    with Bag(path) as bag:
        truth = Track(read_truth(bag, '/vrpn_client_node/uwb_01/pose', Notices(print)), 'truth')
    regions = [each for each in probe.bounds if each.anchors_used]
    pairs = [(each, at) for each in regions if (at := truth(nanoseconds(each.header.stamp)))]
    area = statistics.median(bounds.region.size for bounds in regions)
    print(f'{len(pairs)} of {len(regions)} regions have a true position; median area {area:.4f}')
    assert len(pairs) >= max(1000, 0.99 * len(regions))
    assert all(bounds_hold(bounds, at[:2]) for bounds, at in pairs)
    assert area <= 0.7


def test_a_csv_log_that_loops_is_followed_on_its_own_clock(probe, tmp_path):
    rows = [f'{100 + n / 10},{name},{value}' for n in range(20) for name, value in RANGES.items()]
    anchors = [f'{name},{x},{y}' for name, (x, y) in ANCHORS.items()]
    (tmp_path / 'log.csv').write_text('\n'.join(['time,anchor,range', *rows]))
    (tmp_path / 'anchors.csv').write_text('\n'.join(['anchor,x,y', *anchors]))
    topics = {'input.topic': '/ranges', 'poses.topic': '/anchor_poses'}
    node = probe.start(BOUNDS | topics | {'use_sim_time': True})
    probe.run(*CLI, 'play', tmp_path / 'log.csv', '--anchors', tmp_path / 'anchors.csv', '--loop')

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
