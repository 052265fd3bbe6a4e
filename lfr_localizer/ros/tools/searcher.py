"""Drive Nav2 through the parts of the region, one goal at a time."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from action_msgs.msg import GoalStatus
from lfr_localizer_msgs.msg import Bounds
from rclpy.action import ActionClient  # type: ignore[attr-defined]
from rclpy.node import Node

from lfr_localizer.core.arrays import Array
from lfr_localizer.errors import InputError
from lfr_localizer.export.search import Cell, Search
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.ros.support import BUILD, STEADY, latched
from lfr_localizer.ros.tools.sweeping import face, outlines, sweep_width

_TICK = 0.2
_PATIENCE = 5.0
"""Seconds to wait for Nav2 to answer."""


@dataclass
class _Trip:
    cell: Cell
    sent: float
    handle: Any = None
    """Set once Nav2 has accepted the goal."""


class Searcher(Node):
    """`action` is the type of Nav2's `navigate_to_pose`."""

    def __init__(self, action: Any) -> None:
        super().__init__('lfr_nav2_search')
        self._search, self._action = Search(sweep_width(self)), action
        self._client: Any = ActionClient(self, action, 'navigate_to_pose')
        self._notices = Notices(lambda text: self.get_logger().warning(text))
        self._bounds: Bounds | None = None
        self._position: Array | None = None
        self._trip: _Trip | None = None
        self._reached = self._missed = 0
        self._idle = False
        self.create_subscription(Bounds, 'lfr_localizer/bounds', self._remember, latched())
        self._timer = self.create_timer(_TICK, self._step, clock=STEADY)

    def destroy_node(self) -> None:
        """Stop the robot, even if Nav2 has yet to accept its goal."""
        self._timer.cancel()
        self._spin_until(lambda: not self._trip or self._trip.handle)
        if reply := self._cancel():
            self._spin_until(reply.done)
        super().destroy_node()

    def _spin_until(self, done: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE
        while self.executor and not done() and time.monotonic() < deadline:
            self.executor.spin_once(timeout_sec=_TICK)

    def _remember(self, bounds: Bounds) -> None:
        self._bounds = bounds

    def _step(self) -> None:
        """With no region, a trip goes on to its end, so that one bad range does not jolt it."""
        if not self._client.server_is_ready():
            self._trip = None
            self._notices.report(
                Trouble('waiting for Nav2', 'nothing serves the action navigate_to_pose')
            )
        elif not (self._bounds and self._bounds.parts):
            self._notices.report(
                Trouble('waiting for a region', 'there is none on lfr_localizer/bounds')
            )
        else:
            try:
                self._search.follow(outlines(self._bounds), moving=self._bounds.max_speed > 0)
            except InputError as error:
                self._notices.report(Trouble('too many goals', f'{error}; raise sweep_width'))
            else:
                self._steer(self._bounds)

    def _steer(self, bounds: Bounds) -> None:
        if self._trip and self._is_worth_finishing(self._trip):
            return
        start = self._position
        if start is None:
            start = np.array([bounds.center.x, bounds.center.y])
        cell = self._search.nearest(start)
        if cell is not None:
            self._go(cell, start, bounds.header.frame_id)
        elif not self._idle:
            self._cancel()
            self.get_logger().info(
                f'searched the region: reached {self._reached} goals and missed {self._missed}'
            )
        self._idle = cell is None

    def _is_worth_finishing(self, trip: _Trip) -> bool:
        if trip.handle:
            return self._search.wants(trip.cell)
        return time.monotonic() - trip.sent < _PATIENCE  # a reply can be lost

    def _go(self, cell: Cell, start: Array, frame_id: str) -> None:
        """Nav2 drops the last goal for this one. A stamp of 0 asks for its newest transform."""
        goal, middle = self._action.Goal(), self._search.middle(cell)
        goal.pose.header.frame_id = frame_id
        goal.pose.pose.position = BUILD.points(middle[None])[0]
        face(goal.pose.pose, middle - start)

        def on_feedback(message: Any) -> None:
            pose = message.feedback.current_pose
            position = pose.pose.position.x, pose.pose.position.y
            if pose.header.frame_id == frame_id and all(map(math.isfinite, position)):
                self._position = np.array(position)

        self._trip = trip = _Trip(cell, time.monotonic())
        sent = self._client.send_goal_async(goal, on_feedback)
        sent.add_done_callback(lambda reply: self._begin(trip, reply.result()))

    def _begin(self, trip: _Trip, handle: Any) -> None:
        if handle.accepted:
            trip.handle = handle
            ended = handle.get_result_async()
            ended.add_done_callback(lambda reply: self._end(trip, reply.result().status))
        elif trip is self._trip:
            self._trip = None
            self._notices.report(
                Trouble('Nav2 refuses goals', 'it is inactive, or runs another action')
            )

    def _end(self, trip: _Trip, status: int) -> None:
        if trip is not self._trip:
            return
        self._trip = None
        self._search.finish(trip.cell)
        middle = self._search.middle(trip.cell)
        if status == GoalStatus.STATUS_SUCCEEDED:
            self._reached += 1
            self._position = middle
        elif status == GoalStatus.STATUS_CANCELED:
            self._timer.cancel()
            self._notices.report(
                Trouble('somebody cancelled the goal, so the search has ended', '')
            )
        else:
            self._missed += 1
            self.get_logger().warning(f'Nav2 could not reach ({middle[0]:.2f}, {middle[1]:.2f})')

    def _cancel(self) -> Any:
        """Returns the future of Nav2's reply, if there was a goal."""
        trip, self._trip = self._trip, None
        return trip.handle.cancel_goal_async() if trip and trip.handle else None
