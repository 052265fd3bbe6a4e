"""Notice a clock that steps back, even by less than the time between two readings of it."""

import time

from rclpy.clock import JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node

from lfr_localizer.tracking.intake.timing import JITTER


class Steps:
    """ROS reports the steps of simulated time. Those of system time show against a steady clock."""

    def __init__(self, node: Node) -> None:
        self._node, self._stepped, self._least_lead = node, False, _lead()[0]
        back = JumpThreshold(
            min_forward=None, min_backward=Duration(nanoseconds=-JITTER), on_clock_change=False
        )
        self._watch = node.get_clock().create_jump_callback(back, post_callback=self._note)

    def close(self) -> None:
        self._watch.unregister()

    def went_back(self) -> bool:
        """Since this was last asked."""
        least, most = _lead()
        stepped = most < self._least_lead - JITTER and not self._is_simulated()
        stepped, self._stepped, self._least_lead = stepped or self._stepped, False, least
        return stepped

    def _is_simulated(self) -> bool:
        return bool(self._node.get_parameter('use_sim_time').value)

    def _note(self, _: object) -> None:
        self._stepped = True


def _lead() -> tuple[int, int]:
    """The least and the most by which system time can be ahead of the steady clock."""
    before, system, after = time.monotonic_ns(), time.time_ns(), time.monotonic_ns()
    return system - after, system - before
