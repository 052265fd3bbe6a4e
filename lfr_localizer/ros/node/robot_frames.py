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
    for name, tag in settings.tags.items():
        if not (tag.position or message_class(TF_MESSAGE)):
            raise InputError(
                f'parameter tags.{name}.frame needs tf2_msgs, which is not installed; give a '
                'position instead'
            )


class RobotFrames:
    """`on_mounts` is given the settings anew whenever a tag's place becomes known, or changes."""

    def __init__(self, node: Node, on_mounts: Callable[[Settings], None]) -> None:
        self._node, self._on_mounts, self._transforms = node, on_mounts, StaticTransforms()
        self._subscription: Any = None

    def configure(self, settings: Settings) -> Settings:
        """Returns them with the mounts that are known so far."""
        self._settings = settings
        if not (settings.base_frame and (kind := message_class(TF_MESSAGE))):
            self.close()
        elif self._subscription is None:
            subscribe = self._node.create_subscription
            self._subscription = subscribe(kind, TF_STATIC, self._receive, latched(_DEPTH))
        return self._mounted()

    def close(self) -> None:
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None

    def of_base(self, item: Item) -> Item:
        return (
            self._transforms.of_base(item, self._settings) if isinstance(item, Odometry) else item
        )

    def _receive(self, message: Any) -> None:
        before = self._mounted()
        self._transforms.add(message)
        if (after := self._mounted()) != before:
            self._on_mounts(after)

    def _mounted(self) -> Settings:
        tags, mounts = self._settings.tags, self._transforms.mounts(self._settings)
        placed = {name: replace(tags[name], position=at) for name, at in mounts.items()}
        return replace(self._settings, tags=tags | placed)
