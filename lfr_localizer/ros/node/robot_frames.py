"""Follow /tf_static for a robot whose `base_frame` is set. That needs tf2_msgs, but not tf2_ros."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rclpy.node import Node

from lfr_localizer.decoding.readings import Item, Odometry
from lfr_localizer.decoding.static_transforms import TF_MESSAGE, TF_STATIC, StaticTransforms
from lfr_localizer.errors import InputError
from lfr_localizer.ros.support import latched, message_class
from lfr_localizer.settings.model import Settings

_DEPTH = 100
"""As tf2's own listeners have it."""


def check_mounts(settings: Settings) -> None:
    """Raise an InputError if a tag has only a frame, and /tf_static cannot be read."""
    for name, tag in settings.tags.items():
        if not (tag.position or message_class(TF_MESSAGE)):
            raise InputError(
                f'parameter tags.{name}.frame needs tf2_msgs, which is not installed; give a '
                'position instead'
            )


class RobotFrames:
    """Places the tags, and moves odometry to the base, by the robot's static transforms.

    Args:
        node: Subscribes to /tf_static.
        on_mounts: Called with new settings whenever a tag's position becomes known, or changes.
    """

    def __init__(self, node: Node, on_mounts: Callable[[Settings], None]) -> None:
        self._node = node
        self._on_mounts = on_mounts
        self._transforms = StaticTransforms()
        self._subscription: Any = None

    def configure(self, settings: Settings) -> Settings:
        """Return the settings with the positions of the tags that are known so far."""
        self._settings = settings
        kind = message_class(TF_MESSAGE) if settings.base_frame else None
        if not kind:
            self.close()
        elif self._subscription is None:
            self._subscription = self._node.create_subscription(
                kind, TF_STATIC, self._receive, latched(_DEPTH)
            )
        return self._with_mounts()

    def close(self) -> None:
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None

    def of_base(self, item: Item) -> Item:
        """Return odometry as that of `base_frame`, and any other item unchanged."""
        if isinstance(item, Odometry):
            return self._transforms.of_base(item, self._settings)
        return item

    def _receive(self, message: Any) -> None:
        before = self._with_mounts()
        self._transforms.add(message)
        after = self._with_mounts()
        if after != before:
            self._on_mounts(after)

    def _with_mounts(self) -> Settings:
        tags, mounts = self._settings.tags, self._transforms.mounts(self._settings)
        placed = {name: replace(tags[name], position=mount) for name, mount in mounts.items()}
        return replace(self._settings, tags=tags | placed)
