"""Entry points of the nodes. Each exits with 0 on Ctrl-C, and with one line on bad parameters."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from lfr_localizer.errors import InputError

if TYPE_CHECKING:
    from rclpy.node import Node

_SWITCH_SECONDS = 1e-3
"""The longest that a callback waits for the worker to yield the interpreter lock."""


def localizer() -> int:
    def make() -> 'Node':
        from lfr_localizer.ros.node.lifecycle import LocalizerNode

        return LocalizerNode()

    return run(make)


def simulator() -> int:
    def make() -> 'Node':
        from lfr_localizer.ros.tools.simulator import Simulator

        return Simulator()

    return run(make)


def planner() -> int:
    def make() -> 'Node':
        from lfr_localizer.ros.tools.planner import SweepPlanner

        return SweepPlanner()

    return run(make)


def searcher() -> int:
    def make() -> 'Node':
        from lfr_localizer.ros.tools.searcher import Searcher

        try:
            from nav2_msgs.action import NavigateToPose
        except ModuleNotFoundError:
            raise InputError('nav2_msgs is not installed; install Nav2, and source it') from None
        return Searcher(NavigateToPose)

    return run(make)


def run(make: Callable[[], 'Node']) -> int:
    """Spin a node until a signal comes. ROS is imported late, so that an early one counts too."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    try:
        from lfr_localizer.ros.parameter_files import ignored_files
        from lfr_localizer.ros.support import STEADY, ros_context, single_threaded

        with ros_context(sys.argv):
            node = make()
            for trouble in ignored_files(node):
                node.get_logger().warning(str(trouble))
            threadpool_limits(1)  # the matrices are far too small to share out
            sys.setswitchinterval(_SWITCH_SECONDS)
            gc.freeze()  # or each full collection would pause to walk every imported module
            node.create_timer(0.2, lambda: None, clock=STEADY)  # wakes the loop below
            executor = single_threaded(node)
            while not signals:
                executor.spin_once()
            node.destroy_node()
            if threading.active_count() > 1:  # a long solve cannot be interrupted
                os._exit(0)
    except InputError as error:
        print(f'error: {error}', file=sys.stderr)
        return 1
    except ModuleNotFoundError as error:
        advice = 'source ROS 2, and install what docs/install.md lists'
        print(f'error: {error}; {advice}', file=sys.stderr)
        return 1
    return 0


if __name__ == '__main__':
    nodes = {node.__name__: node for node in (localizer, simulator, planner, searcher)}
    sys.exit(nodes[sys.argv.pop(1)]())
