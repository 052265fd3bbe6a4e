"""Time the live node over DDS: against a bare echo, and under 800 ranges a second.

    python benchmarks/node.py [--minutes 5]

Four anchors range a target that circles at 1 m/s, with errors of up to 0.3 m.
"""

import argparse
import contextlib
import itertools
import math
import os
import random
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from hall import BOUND
from lfr_localizer_msgs.msg import Bounds
from rclpy.node import Node
from sensor_msgs.msg import Range

from lfr_localizer.ros.support import nanoseconds, ros_context, single_threaded
from lfr_localizer.ros.tools.standard import range_message

ANCHORS = {'A': [0.0, 0.0], 'B': [30.0, 0.0], 'C': [30.0, 20.0], 'D': [0.0, 20.0]}
NAMESPACE = f'/bench_{os.getpid()}'
ROUND_TRIPS = 3000
FLOOD_RATE = 800


class Sensor(Node):
    """Sends ranges, and notes the age of each answer when it has been received and decoded."""

    def __init__(self) -> None:
        super().__init__('sensor', namespace=NAMESPACE)
        self.ages: list[float] = []
        self._names, self._random = itertools.cycle(ANCHORS), random.Random(0)
        self._outlets = {
            name: self.create_publisher(Range, name, 10) for name in ('ranges', 'ping')
        }
        self._spinner = single_threaded(self)
        self.create_subscription(Bounds, 'lfr_localizer/bounds', self._note, 100)
        self.create_subscription(Range, 'pong', self._note, 100)

    def send(self, topic: str) -> None:
        name, angle = next(self._names), time.time() / 5
        distance = math.dist((15 + 5 * math.cos(angle), 10 + 5 * math.sin(angle)), ANCHORS[name])
        distance += self._random.uniform(-BOUND, BOUND)
        self._outlets[topic].publish(range_message(time.time_ns(), name, distance))

    def round_trip(self, topic: str) -> float | None:
        """Milliseconds, after a pause like that between a sensor's ranges."""
        self.spin_until(time.monotonic() + 0.004)
        self.ages.clear()
        self.send(topic)
        deadline = time.monotonic() + 0.5
        while not self.ages and time.monotonic() < deadline:
            self._spinner.spin_once(timeout_sec=0.5)
        return self.ages[0] if self.ages else None

    def spin_until(self, moment: float) -> None:
        while (left := moment - time.monotonic()) > 0:
            self._spinner.spin_once(timeout_sec=left)

    def _note(self, message: Bounds | Range) -> None:
        if isinstance(message, Range) or message.status == Bounds.OK:
            self.ages.append((time.time_ns() - nanoseconds(message.header.stamp)) / 1e6)


def latency(sensor: Sensor) -> None:
    topics = ('ranges', 'ping')
    for topic in topics * 50:  # until discovery is over and the caches are warm
        while sensor.round_trip(topic) is None:
            pass
    trips = np.array([[sensor.round_trip(t) for t in topics] for _ in range(ROUND_TRIPS)], float)
    (ours, echo), (ours_high, echo_high) = np.nanpercentile(trips, [50, 99], axis=0)
    print('| Round trip | Median (ms) | 99th percentile (ms) |\n| --- | ---: | ---: |')
    print(f'| Range to `Bounds` | {ours:.2f} | {ours_high:.2f} |')
    print(f'| Bare echo | {echo:.2f} | {echo_high:.2f} |')
    print(f'\nRatio of medians: {ours / echo:.1f}. Lost: {np.isnan(trips).sum()}.\n')


def flood(sensor: Sensor, pid: int, minutes: int) -> None:
    print('| Minute | Ranges/s | Regions/s | Median age (ms) | 99th percentile | Memory (MB) |')
    print('| ---: | ---: | ---: | ---: | ---: | ---: |')
    for minute in range(1, minutes + 1):
        sensor.ages.clear()
        start = time.monotonic()
        for index in range(60 * FLOOD_RATE):
            sensor.spin_until(start + index / FLOOD_RATE)
            sensor.send('ranges')
        seconds, (median, high) = time.monotonic() - start, np.percentile(sensor.ages, [50, 99])
        resident = re.findall(r'VmRSS:\s*(\d+)', Path(f'/proc/{pid}/status').read_text())
        rates = f'{60 * FLOOD_RATE / seconds:.0f} | {len(sensor.ages) / seconds:.0f}'
        memory = int(resident[0]) * 1024 / 1e6
        print(f'| {minute} | {rates} | {median:.2f} | {high:.2f} | {memory:.1f} |', flush=True)


@contextlib.contextmanager
def running(*arguments: str) -> Iterator[int]:
    options = ['--ros-args', '-r', f'__ns:={NAMESPACE}', '--log-level', 'error']
    with subprocess.Popen([sys.executable, *arguments, *options]) as process:
        try:
            yield process.pid
        finally:
            process.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument('--minutes', type=int, default=5)
    minutes = parser.parse_args().minutes
    os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
    values = [f'noise.min:={-BOUND}', f'noise.max:={BOUND}', 'max_speed:=1.0']
    values += [f'anchors.{name}.position:={at}' for name, at in ANCHORS.items()]
    node = ['-m', 'lfr_localizer.ros.main', 'localizer', '--ros-args']
    node += [word for value in values for word in ('-p', value)]
    with ros_context([]), running(*node, '--') as pid:
        sensor = Sensor()
        with running(str(Path(__file__).with_name('echo.py'))):
            latency(sensor)
        flood(sensor, pid, minutes)


if __name__ == '__main__':
    main()
