"""Latches one static transform, from base_link to uwb, for a probe that lacks the type."""

import sys

from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from lfr_localizer.ros import main
from lfr_localizer.ros.support import latched, pose_message


class Mounts(Node):
    def __init__(self):
        super().__init__('mounts')
        link = pose_message(0, 'uwb', (0.5, 0.0, 0.0), 'base_link')
        link.transform.rotation.w = 1.0
        self._publisher = self.create_publisher(TFMessage, '/tf_static', latched())
        self._publisher.publish(TFMessage(transforms=[link]))


if __name__ == '__main__':
    sys.exit(main.run(Mounts))
