"""Passes each transform of /tf on to `transforms`, for a probe that lacks the type."""

import sys

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from lfr_localizer.ros import main


class Relay(Node):
    def __init__(self):
        super().__init__('relay')
        self._publisher = self.create_publisher(TransformStamped, 'transforms', 100)
        self.create_subscription(TFMessage, '/tf', self._pass_on, 100)  # as tf2's listeners do

    def _pass_on(self, message):
        for transform in message.transforms:
            self._publisher.publish(transform)


if __name__ == '__main__':
    sys.exit(main.run(Relay))
