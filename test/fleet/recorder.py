"""Print each message of a topic in hexadecimal. Usage: recorder.py TYPE TOPIC"""

import sys

from rclpy.node import Node

from lfr_localizer.ros.main import run
from lfr_localizer.ros.support import latched, message_class


def recorder():
    node, (kind, topic) = Node('recorder'), sys.argv[1:]

    def show(data):
        print(topic, data.hex(), flush=True)

    node.create_subscription(message_class(kind), topic, show, latched(1000), raw=True)
    return node


sys.exit(run(recorder))
