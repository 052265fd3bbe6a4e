"""Real nodes in processes of their own, and a probe that talks to them over DDS.

No test may depend on how fast the machine is. A sender that keeps its own pace fills the queues of
a node that is short of processor time, and the node then rightly calls its regions STALE for ever.
So the probe holds back its own messages, its simulated clock and the player while a node is busy.
"""

import itertools
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

from base_case import PARAMETERS, RANGES, START
from lfr_localizer_msgs.msg import Bounds
from rcl_interfaces.srv import GetParameterTypes, SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Range
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from lfr_localizer.ros.support import BUILD, latched, nanoseconds, single_threaded
from lfr_localizer.ros.tools.standard import range_message

NODE = ('-m', 'lfr_localizer.ros.main')
CLI = ('-m', 'lfr_localizer.cli')
PATIENCE = 180
"""Seconds after which a test gives up. It bounds only how long a failure takes."""
_LONGEST_HOLD = 0.5
"""Seconds for which a busy node can hold messages back. It is below the node's `timeout`."""
_POLL = 0.01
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

    @property
    def is_busy(self):
        """Whether any of its threads is running, or waiting for a processor."""
        try:
            stats = [
                file.read_text() for file in Path(f'/proc/{self.popen.pid}/task').glob('*/stat')
            ]
        except OSError:  # a thread has just ended
            return True
        return any(stat.rpartition(') ')[2].startswith('R') for stat in stats)

    def pauses_between(self, text):
        """The seconds between the lines of the log that hold the text. There must be one."""
        times = [float(at) for at in re.findall(rf'\[([\d.]+)\] .*{re.escape(text)}', self.log)]
        assert times, self.log
        return [later - earlier for earlier, later in itertools.pairwise(times)]

    def interrupt(self):
        """Press Ctrl-C, and return the exit status."""
        self.popen.send_signal(signal.SIGINT)
        self.popen.send_signal(signal.SIGCONT)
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
        self._player, self._simulated_time, self._messages_heard = None, None, 0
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

    def play(self, *arguments, **options):
        """Run `lfr-localizer play`, which `until` pauses whenever the nodes fall behind."""
        self._player = self.run(*CLI, 'play', *arguments, '--wait', PATIENCE, **options)
        return self._player

    def listen(self, kind, topic, qos=100):
        """A list that grows as messages arrive."""
        heard = []

        def hear(message):
            heard.append(message)
            self._messages_heard += 1

        self.create_subscription(kind, topic, hear, qos)
        return heard

    def publisher(self, kind, topic, qos=100):
        if topic not in self._outlets:
            self._outlets[topic] = self.create_publisher(kind, topic, qos)
        return self._outlets[topic]

    def now(self):
        return self._simulated_time or self.get_clock().now().nanoseconds

    def set_clock(self, time):
        """Publish simulated time, which `now` then follows."""
        self._simulated_time = time
        self.publisher(Clock, '/clock').publish(Clock(clock=BUILD.header(time, '').stamp))

    def tick(self, seconds):
        self.set_clock((self._simulated_time or START) + round(seconds * 10**9))

    def send(self, ranges=RANGES):
        for name, distance in ranges.items():
            self.publisher(Range, 'ranges').publish(range_message(self.now(), name, distance))

    def until(self, condition, repeat=None, period=0.05, patience=PATIENCE):
        """Spin, and return the condition's first true value.

        `repeat` is called at once and then every `period`, or later if somebody is still busy.
        """
        due = last_free = time.monotonic()
        deadline, heard = due + patience, None
        while not (result := condition()):
            now = time.monotonic()
            assert now < deadline, '\n'.join(process.log for process in self.processes)
            is_due, is_first = repeat and now >= due, heard is None
            is_busy = False
            if (is_due or self._player) and not is_first:
                is_busy = self._messages_heard > heard or self._is_a_node_busy()
            if not is_busy or now - last_free > _LONGEST_HOLD:
                last_free = now
                if is_due:
                    due = now + period
                    repeat()
            if self._player:
                is_behind = now - last_free > 3 * _POLL
                self._player.popen.send_signal(signal.SIGSTOP if is_behind else signal.SIGCONT)
            heard = self._messages_heard
            self._spinner.spin_once(timeout_sec=_POLL)
        return result

    def _is_a_node_busy(self):
        return any(each.is_busy for each in self.processes if each is not self._player)

    def next(self, heard, wanted=lambda message: True, repeat=None, **pace):
        """The first wanted message to arrive from now on. It may have been sent long before."""
        start = len(heard)
        return self.until(lambda: next(filter(wanted, heard[start:]), None), repeat, **pace)

    def since(self, other, heard, repeat=None):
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
