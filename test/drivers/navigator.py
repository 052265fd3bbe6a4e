"""Stands in for Nav2: `server` runs goals as bt_navigator does, and `searcher` sends them."""

import importlib.util
import json
import sys
import time
from pathlib import Path

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import String

from lfr_localizer.ros import main
from lfr_localizer.ros.support import latched
from lfr_localizer.ros.tools.searcher import Searcher

HAS_NAV2 = bool(importlib.util.find_spec('nav2_msgs'))
ACTION = importlib.import_module(f'{"nav2" if HAS_NAV2 else "driver"}_msgs.action').NavigateToPose


class Navigator(Node):
    """Tells each goal's fate on `events`.

    It refuses goals until the file `active` exists in its `folder`, and puts off accepting one for
    as long as the file `pondering` does.
    """

    def __init__(self):
        super().__init__('navigator')
        self._seconds = self.declare_parameter('seconds', 0.0).value
        self._folder = Path(self.declare_parameter('folder', '').value)
        self._wall = self.declare_parameter('blocked_below_y', -1e9).value
        self._events = self.create_publisher(String, 'events', latched(1000))
        self._running = []
        self._server = ActionServer(
            self,
            ACTION,
            'navigate_to_pose',
            self._execute,
            goal_callback=self._consider,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        self.create_timer(0.02, self._drive)

    def _consider(self, _):
        if not (self._folder / 'active').exists():
            return GoalResponse.REJECT
        self._events.publish(String(data=json.dumps(['asked', 0, 0])))
        while (self._folder / 'pondering').exists():
            time.sleep(0.02)
        return GoalResponse.ACCEPT

    async def _execute(self, goal):
        self._tell('started', goal)
        goal.publish_feedback(ACTION.Feedback(current_pose=goal.request.pose))
        fate = Future(executor=self.executor)
        self._running.append((goal, fate, time.monotonic() + self._seconds))
        await fate
        getattr(goal, fate.result())()
        self._tell(fate.result(), goal)
        return ACTION.Result()

    def _drive(self):
        for goal, fate, due in self._running:
            if goal.is_cancel_requested:
                fate.set_result('canceled')
            elif goal is not self._running[-1][0] or goal.request.pose.pose.position.y < self._wall:
                fate.set_result('abort')
            elif time.monotonic() > due:
                fate.set_result('succeed')
        self._running = [each for each in self._running if not each[1].done()]

    def _tell(self, event, goal):
        at = goal.request.pose.pose.position
        assert goal.request.pose.header.frame_id == 'map'
        self._events.publish(String(data=json.dumps([event, at.x, at.y])))


if __name__ == '__main__':
    if sys.argv.pop(1) == 'server':
        sys.exit(main.run(Navigator))
    sys.exit(main.searcher() if HAS_NAV2 else main.run(lambda: Searcher(ACTION)))
