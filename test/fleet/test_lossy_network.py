"""Sensors, two localizers and a planner on four hosts, through loss and a partition."""

import os
import time
from pathlib import Path

import numpy as np
import pytest
from fleet.network import Network
from lfr_localizer_msgs.msg import Bounds
from live import NODE
from rclpy.serialization import deserialize_message
from records import bounds_hold

from lfr_localizer.ros.support import message_class, nanoseconds

pytestmark = pytest.mark.skipif(
    not os.environ.get('LFR_TEST_NETWORK'),
    reason='set LFR_TEST_NETWORK=1, as root with iproute2 and nftables',
)
HERE = Path(__file__).parent
TARGETS = {'walker': 'hall', 'beacon': 'search'}
HOSTS = ['sensors', *TARGETS, 'planner']


@pytest.fixture
def network(tmp_path):
    network = Network(tmp_path)
    yield network
    assert not any(network.close())


def record(network, host, kind, topic):
    """Return a function that gives the messages which have reached the host."""
    process = network.start(host, HERE / 'recorder.py', kind, topic)

    def messages():
        lines = [line.split() for line in process.log.split('\n')[:-1] if line.startswith(topic)]
        return [deserialize_message(bytes.fromhex(data), message_class(kind)) for _, data in lines]

    return messages


def await_newer(messages, wanted):
    since, deadline = time.time_ns(), time.monotonic() + 180
    while not any(nanoseconds(each.header.stamp) > since and wanted(each) for each in messages()):
        assert time.monotonic() < deadline
        time.sleep(0.5)


def test_no_region_misses_and_the_output_recovers_unaided(network):
    network.connect(HOSTS)
    network.lose(HOSTS, 30)
    regions, truths = {}, {}
    for name, scenario in TARGETS.items():
        file = HERE.parents[1] / 'config' / 'demo' / f'{scenario}.yaml'
        arguments = ['--ros-args', '-r', f'__ns:=/{name}', '--params-file', file]
        bounds = f'/{name}/lfr_localizer/bounds'
        regions[name] = record(network, name, 'lfr_localizer_msgs/msg/Bounds', bounds)
        truths[name] = record(network, 'sensors', 'geometry_msgs/msg/PoseStamped', f'/{name}/truth')
        network.start('sensors', *NODE, 'simulator', *arguments)
        network.start(name, *NODE, 'localizer', *arguments)
    network.start('planner', *NODE, 'planner', '--ros-args', '-r', '__ns:=/beacon')
    paths = record(network, 'planner', 'nav_msgs/msg/Path', '/beacon/search_path')

    def await_output():
        for each in regions.values():
            await_newer(each, lambda bounds: bounds.status == Bounds.OK)
        await_newer(paths, lambda path: path.poses)

    await_output()
    time.sleep(10)
    network.lose(HOSTS, 100)
    cut = time.time_ns()
    for each in regions.values():
        for _ in range(5):
            await_newer(each, lambda bounds: bounds.status == Bounds.STALE)
    network.lose(HOSTS, 30)
    healed = time.time_ns()
    await_output()
    print(f'recovered within {(time.time_ns() - healed) / 1e9:.1f} s')
    time.sleep(5)

    for name in TARGETS:
        published = [each for each in regions[name]() if each.status != Bounds.NO_DATA]
        await_newer(truths[name], lambda pose: True)
        poses = truths[name]()
        times = [nanoseconds(each.header.stamp) - cut for each in poses]
        track = np.array([(each.pose.position.x, each.pose.position.y) for each in poses])
        for bounds in published:
            at = [
                np.interp(nanoseconds(bounds.header.stamp) - cut, times, axis) for axis in track.T
            ]
            assert bounds_hold(bounds, at)
        during = [each for each in published if cut < nanoseconds(each.header.stamp) < healed]
        assert sum(each.status == Bounds.STALE for each in during) > 4
        print(f'{name}: all {len(published)} regions held the truth')
