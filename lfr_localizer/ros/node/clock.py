"""Relate the node's clock, which may be simulated or step back, to the clocks of the system."""

import time
from collections import deque

from rclpy.clock import JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node

from lfr_localizer.tracking.intake.timing import JITTER

_READINGS_KEPT = 1024


class ClockWatch:
    """Notices a clock that steps back, even by less than the time between two readings of it.

    ROS reports the steps of simulated time. Those of system time show against a steady clock.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._ros_reported_a_step = False
        self._least_offset, _ = _system_clock_offset()
        backwards = JumpThreshold(
            min_forward=None, min_backward=Duration(nanoseconds=-JITTER), on_clock_change=False
        )
        self._callback = node.get_clock().create_jump_callback(backwards, post_callback=self._note)

    def close(self) -> None:
        self._callback.unregister()

    def went_back(self) -> bool:
        """Return whether the node's clock has stepped back since this was last asked."""
        least_offset, greatest_offset = _system_clock_offset()
        system_went_back = greatest_offset < self._least_offset - JITTER
        node_followed = system_went_back and not _is_simulated(self._node)
        went_back = self._ros_reported_a_step or node_followed
        self._ros_reported_a_step = False
        self._least_offset = least_offset
        return went_back

    def _note(self, _: object) -> None:
        self._ros_reported_a_step = True


class QueueTime:
    """Restates the time for which a message was queued, which DDS gives in system time.

    Simulated time may run slowly, or pause. A wait of a real second must not then put a message's
    receipt a simulated second back, which would be before it was sent.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._readings: deque[tuple[int, int]] = deque(maxlen=_READINGS_KEPT)
        """Steady time and simulated time, in nanoseconds, as each recent message was handled."""

    def on_node_clock(self, waited: int) -> int:
        """Return a wait that ends now, cut to what the node's clock can have advanced during it."""
        if not _is_simulated(self._node):
            return waited
        now = self._node.get_clock().now().nanoseconds
        steady_now = time.monotonic_ns()
        self._readings.append((steady_now, now))
        for steady_then, then in reversed(self._readings):
            if steady_then <= steady_now - waited:
                # The message came after this reading, so the true wait is at most `now - then`.
                has_stepped_back = now < then
                return waited if has_stepped_back else min(waited, now - then)
        return waited


def _is_simulated(node: Node) -> bool:
    return bool(node.get_parameter('use_sim_time').value)


def _system_clock_offset() -> tuple[int, int]:
    """Return bounds on system time minus steady time, in nanoseconds.

    The steady clock is read on both sides, so that a pause of this thread never looks like a step.
    """
    before, system, after = time.monotonic_ns(), time.time_ns(), time.monotonic_ns()
    return system - after, system - before
