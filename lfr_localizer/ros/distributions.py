"""The two places where no one API serves every distribution from Humble on."""

import os
import time
from collections.abc import Callable
from typing import Any

from rclpy.subscription import Subscription

from lfr_localizer.decoding.readings import SECOND

_HUMBLE = not hasattr(Subscription, 'CallbackType')


def with_queue_time(callback: Callable[[Any, int], None]) -> Callable[..., None]:
    """Wrap a subscription's callback, to give it the nanoseconds for which a message was queued.

    A long queue then does not pass for a slow sensor. It is 0 on Humble, and with a middleware that
    does not stamp what it receives.
    """

    def timed(message: object, info: Any) -> None:
        waited = time.time_ns() - (info['received_timestamp'] or 0)
        is_plausible = 0 < waited < 3600 * SECOND
        callback(message, waited if is_plausible else 0)

    return (lambda message: callback(message, 0)) if _HUMBLE else timed


def stay_on_this_machine() -> None:
    """Keep DDS on loopback, in this process and its children. Call before ROS starts."""
    os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
    if _HUMBLE:  # later ones warn of this name
        os.environ['ROS_LOCALHOST_ONLY'] = '1'
