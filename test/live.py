"""Real nodes in processes of their own, and a probe that talks to them over DDS."""

import itertools
import json
import os
import signal
import subprocess
import sys
import time

from base_case import PARAMETERS, RANGES
from lfr_localizer_msgs.msg import Bounds
from rcl_interfaces.srv import GetParameterTypes, SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter
from sensor_msgs.msg import Range
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from lfr_localizer.ros.support import latched, nanoseconds, single_threaded
from lfr_localizer.ros.tools.standard import range_message

NODE = ('-m', 'lfr_localizer.ros.main')
CLI = ('-m', 'lfr_localizer.cli')
PATIENCE = 60
_numbers = itertools.count()


def seconds_of(message):
    """The time that an output of the node is about."""
    if isinstance(message, String):
        return json.loads(message.data)['properties']['time']
    stamped = message.markers[0] if isinstance(message, MarkerArray) else message
    return nanoseconds(stamped.header.stamp) / 10**9


class Process:
    def __init__(self, command, log_file, environment=None):
        self._log_file = log_file
        with log_file.open('w') as log:
            self.popen = subprocess.Popen(
                list(map(str, command)),
                stdout=log,
                stderr=log,
                env=os.environ | (environment or {}),
            )

    @property
    def log(self):
        return self._log_file.read_text()

    @property
    def ended(self):
        return self.popen.poll() is not None

    def interrupt(self):
        """Press Ctrl-C, and return the exit status."""
        self.popen.send_signal(signal.SIGINT)
        try:
            return self.popen.wait(PATIENCE)
        finally:
            self.popen.kill()


class Probe(Node):
    """Everything that it starts shares a namespace that no other test uses."""

    def __init__(self, folder):
        super().__init__('probe', namespace=f'/test_{os.getpid()}_{next(_numbers)}')
        self.folder, self.processes, self._outlets = folder, [], {}
        self._spinner = single_threaded(self)
        self.bounds = self.listen(Bounds, 'lfr_localizer/bounds', latched(1000))

    def run(self, *arguments, environment=None):
        log_file = self.folder / f'{len(self.processes)}.log'
        self.processes.append(Process([sys.executable, *arguments], log_file, environment))
        return self.processes[-1]

    def start(self, parameters=PARAMETERS, *, program=(*NODE, 'localizer'), files=(), **options):
        """Values go through ROS's own parser. None leaves one out."""
        arguments = ['--ros-args', '-r', f'__ns:={self.get_namespace()}']
        for file in files:
            arguments += ['--params-file', file]
        for key, value in parameters.items():
            arguments += ['-p', f'{key}:={value}'] * (value is not None)
        return self.run(*program, *arguments, **options)

    def listen(self, kind, topic, qos=100):
        """A list that grows as messages arrive."""
        heard = []
        self.create_subscription(kind, topic, heard.append, qos)
        return heard

    def publisher(self, kind, topic, qos=100):
        if topic not in self._outlets:
            self._outlets[topic] = self.create_publisher(kind, topic, qos)
        return self._outlets[topic]

    def now(self):
        return self.get_clock().now().nanoseconds

    def send(self, ranges=RANGES):
        for name, distance in ranges.items():
            self.publisher(Range, 'ranges').publish(range_message(self.now(), name, distance))

    def until(self, condition, repeat=lambda: None, period=0.05, patience=PATIENCE):
        """Spin, calling `repeat` every `period`, and return the condition's first true value."""
        due, deadline = time.monotonic(), time.monotonic() + patience
        while not (result := condition()):
            assert time.monotonic() < deadline, [process.log for process in self.processes]
            if time.monotonic() >= due:
                due = max(due + period, time.monotonic() - 0.1)
                repeat()
            self._spinner.spin_once(timeout_sec=max(due - time.monotonic(), 0))
        return result

    def next(self, heard, wanted=lambda message: True, repeat=lambda: None, **pace):
        """The first wanted message to arrive from now on. It may have been sent long before."""
        start = len(heard)
        return self.until(lambda: next(filter(wanted, heard[start:]), None), repeat, **pace)

    def since(self, other, heard, repeat=lambda: None):
        """A message that is no older than the `other`, though topics overtake each other."""
        start = seconds_of(other)
        return self.until(lambda: next((m for m in heard if seconds_of(m) >= start), None), repeat)

    def region(self, ranges=RANGES, status=Bounds.OK):
        """Send rounds of ranges until a region has come from them all."""
        since = self.now() + 200_000_000

        def wanted(bounds):
            fresh = nanoseconds(bounds.header.stamp) > since
            return fresh and bounds.status == status and set(bounds.anchors_used) >= set(ranges)

        return self.next(self.bounds, wanted, lambda: self.send(ranges))

    def call(self, kind, service, node='lfr_localizer', **request):
        client = self.create_client(kind, f'{node}/{service}')
        self.until(client.service_is_ready)
        self._wait_until_seen_by(node)
        future = client.call_async(kind.Request(**request))
        self.until(future.done)
        return future.result()

    def _wait_until_seen_by(self, node):
        """A reply to a client that the node has not yet discovered is lost, so ask a later one."""
        client, asked = self.create_client(GetParameterTypes, f'{node}/get_parameter_types'), []
        self.until(
            lambda: any(future.done() for future in asked),
            lambda: asked.append(client.call_async(GetParameterTypes.Request())),
            period=0.25,
        )

    def set(self, values):
        changes = [Parameter(k, value=v).to_parameter_msg() for k, v in values.items()]
        return self.call(
            SetParametersAtomically, 'set_parameters_atomically', parameters=changes
        ).result

    def close(self):
        """Whatever a test did, each node must be alive, and must leave cleanly on Ctrl-C."""
        statuses = [process.interrupt() for process in self.processes]
        self.destroy_node()
        for process, status in zip(self.processes, statuses, strict=True):
            assert status == 0 and 'Traceback' not in process.log, process.log
