"""The least that a Python node can do: publish each range that it receives."""

import rclpy
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import Range

rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
node = rclpy.create_node('echo')
publisher = node.create_publisher(Range, 'pong', 1)
node.create_subscription(Range, 'ping', publisher.publish, qos_profile_sensor_data)
rclpy.spin(node)
