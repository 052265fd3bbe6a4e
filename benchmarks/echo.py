"""The least that a Python node can do: publish each range that it receives."""

import contextlib

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Range

rclpy.init()
node = rclpy.create_node('echo')
node.create_subscription(
    Range, 'ping', node.create_publisher(Range, 'pong', 1).publish, qos_profile_sensor_data
)
with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
