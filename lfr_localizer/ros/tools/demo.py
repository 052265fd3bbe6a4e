"""Run the simulator and the localizer as processes, and check every region against the truth."""

import contextlib
import math
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PoseStamped
from lfr_localizer_msgs.msg import Bounds, Heading
from nav_msgs.msg import Path as SearchPath
from rclpy.node import Node

from lfr_localizer.core.region import Status
from lfr_localizer.decoding.odometry import yaw_of
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.export.pictures.picture import Moment, Picture
from lfr_localizer.ros.distributions import stay_on_this_machine
from lfr_localizer.ros.support import latched, nanoseconds, ros_context, single_threaded, vertices
from lfr_localizer.scenarios import SCENARIOS
from lfr_localizer.settings.shipped import config_folder

_STATUS = {getattr(Bounds, status.name): status.name for status in Status}
_PATIENCE = 60.0
"""Seconds to wait for a message that must come."""


def run_demo(
    scenario: str, seconds: float, show: Callable[[str], object]
) -> tuple[Picture, int, int]:
    """Return a picture of the run, how many regions held the truth, and how many there were."""
    stay_on_this_machine()
    os.environ.setdefault('ROS_DOMAIN_ID', str(random.randrange(1, 100)))
    namespace = f'/demo_{os.getpid()}'
    with ros_context([]), contextlib.ExitStack() as stack:
        watcher = _Watcher(namespace, show)
        executor, processes = single_threaded(watcher), []

        def start(name: str) -> None:
            file = config_folder() / 'demo' / f'{scenario}.yaml'
            processes.append(stack.enter_context(_process(name, namespace, file)))

        def spin(done: Callable[[], object], limit: float) -> bool:
            deadline = time.monotonic() + limit
            while not done() and time.monotonic() < deadline:
                executor.spin_once(timeout_sec=0.1)
                if any(process.poll() is not None for process in processes):
                    raise InputError('a node of the demo stopped; its own message is above')
            return bool(done())

        # Whoever is not ready before the simulator starts would miss how the story begins.
        has_planner, has_heading = scenario == 'search', bool(SCENARIOS[scenario].robot)
        start('localizer')
        if has_planner:
            start('planner')
            spin(lambda: watcher.has_heard_planner, _PATIENCE)
        spin(lambda: watcher.has_heard_localizer, _PATIENCE)
        start('simulator')
        if not spin(lambda: watcher.bounds and watcher.truth, _PATIENCE):
            raise InputError('no region arrived; DDS needs the loopback interface to be up')
        spin(lambda: False, seconds)
        regions = list(watcher.bounds)
        last = nanoseconds(regions[-1].header.stamp)
        spin(lambda: watcher.truth[-1].time >= last, _PATIENCE)
        if has_heading:
            spin(lambda: max(watcher.headings, default=0) >= last, _PATIENCE)
    return _judge(scenario, regions, watcher)


class _TruePose(NamedTuple):
    time: int
    x: float
    y: float
    z: float
    yaw: float


class _Watcher(Node):
    def __init__(self, namespace: str, show: Callable[[str], object]) -> None:
        super().__init__('watcher', namespace=namespace)
        self.bounds: list[Bounds] = []
        self.truth: list[_TruePose] = []
        self.headings: dict[int, Heading] = {}
        self.has_heard_localizer = self.has_heard_planner = False
        self._show, self._shown, self._waypoints = show, 0.0, 0
        self.create_subscription(Bounds, 'lfr_localizer/bounds', self._on_bounds, latched(100))
        self.create_subscription(Heading, 'lfr_localizer/heading', self._on_heading, latched(100))
        self.create_subscription(PoseStamped, 'truth', self._on_truth, latched(200))
        self.create_subscription(SearchPath, 'search_path', self._on_path, latched())

    def _on_truth(self, pose: PoseStamped) -> None:
        at, turn = pose.pose.position, pose.pose.orientation
        yaw = yaw_of(turn.x, turn.y, turn.z, turn.w)
        self.truth.append(_TruePose(nanoseconds(pose.header.stamp), at.x, at.y, at.z, yaw))

    def _on_heading(self, heading: Heading) -> None:
        self.headings[nanoseconds(heading.header.stamp)] = heading

    def _on_path(self, path: SearchPath) -> None:
        self.has_heard_planner = True
        self._waypoints = len(path.poses)

    def _on_bounds(self, bounds: Bounds) -> None:
        self.has_heard_localizer = True
        if bounds.status == Bounds.NO_DATA and not self.bounds:
            return
        self.bounds.append(bounds)
        if time.monotonic() - self._shown > 0.4:
            self._shown = time.monotonic()
            region, axes = bounds.region, 'xyz'[: bounds.dimension]
            box = (
                f'{a} [{getattr(region.lower, a):6.2f}, {getattr(region.upper, a):6.2f}]'
                for a in axes
            )
            size = f'{region.size:8.2f} m^{bounds.dimension} in {len(bounds.parts)} part(s)'
            sweep = f', swept by {self._waypoints} waypoints' if self._waypoints else ''
            self._show(f'{_STATUS[bounds.status]:6} {"  ".join(box)} {size}{sweep}{self._robot()}')

    def _robot(self) -> str:
        heading = next(reversed(self.headings.values()), None)
        if not (heading and heading.lower):
            return ''
        suspects = self.bounds[-1].anchors_suspected
        width = math.degrees(sum(heading.upper) - sum(heading.lower))
        return f', heading within {width:3.0f} deg' + ''.join(f', {n} suspected' for n in suspects)


def _judge(scenario: str, regions: list[Bounds], watcher: _Watcher) -> tuple[Picture, int, int]:
    dimension, start = regions[0].dimension, watcher.truth[0].time
    track = np.array([((stamp - start) / SECOND, *at) for stamp, *at in watcher.truth])
    track[:, 4] = np.unwrap(track[:, 4])
    picture, held = Picture(dimension), 0
    for bounds in regions:
        seconds = (nanoseconds(bounds.header.stamp) - start) / SECOND
        x, y, z, yaw = (float(np.interp(seconds, track[:, 0], axis)) for axis in track.T[1:])
        inside = _holds(bounds.region, x, y, z) and any(_holds(p, x, y, z) for p in bounds.parts)
        if heading := watcher.headings.get(nanoseconds(bounds.header.stamp)):
            intervals = zip(heading.lower, heading.upper, strict=True)
            inside &= any((yaw - low) % math.tau <= high - low for low, high in intervals)
        held += inside
        moment = Moment(
            seconds,
            _STATUS[bounds.status],
            [vertices(part, dimension) for part in bounds.parts],
            bounds.region.size,
            sum(part.size for part in bounds.parts),
            SCENARIOS[scenario].anchors(seconds),
            (x, y, z),
            not inside,
        )
        picture.add(moment)
    return picture, held, len(regions)


def _holds(polytope: Any, x: float, y: float, z: float) -> bool:
    faces = zip(polytope.normals, polytope.offsets, strict=True)
    return all(n.x * x + n.y * y + n.z * z <= offset for n, offset in faces)


@contextlib.contextmanager
def _process(name: str, namespace: str, file: Path) -> Iterator['subprocess.Popen[bytes]']:
    command = [sys.executable, '-m', 'lfr_localizer.ros.main', name, '--ros-args']
    command += ['-r', f'__ns:={namespace}', '--params-file', str(file), '--log-level', 'warn']
    with subprocess.Popen(command) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
