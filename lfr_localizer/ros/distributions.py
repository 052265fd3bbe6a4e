"""The two places where no one API serves every distribution from Humble on."""

import os
import time
from collections.abc import Callable
from typing import Any

from rclpy.subscription import Subscription

from lfr_localizer.decoding.readings import SECOND

_HUMBLE = not hasattr(Subscription, 'CallbackType')


def with_queue_time(callback: Callable[[Any, int], None]) -> Callable[..., None]:
    """A subscription's callback that passes on the nanoseconds for which a message was queued.

    That is 0 on Humble, and with a middleware that does not stamp what it receives.
    """

    def timed(message: object, info: Any) -> None:
        waited = time.time_ns() - (info['received_timestamp'] or 0)
        callback(message, waited if 0 < waited < 3600 * SECOND else 0)

    return (lambda message: callback(message, 0)) if _HUMBLE else timed


def stay_on_this_machine() -> None:
    """Keep DDS on loopback, in this process and its children. Call before ROS starts."""
    os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
    if _HUMBLE:  # later ones warn of this name
        os.environ['ROS_LOCALHOST_ONLY'] = '1'
