"""Anchors that are looked up in TF. tf2_ros is imported only if one is."""

import importlib.util
from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from lfr_localizer.decoding.readings import Item, Odometry, Pose
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.ros.node.clock import ClockWatch
from lfr_localizer.ros.support import nanoseconds
from lfr_localizer.settings.model import Settings


def check_anchor_frames(settings: Settings) -> None:
    """Raise an InputError if an anchor has a frame that cannot be looked up."""
    for name, anchor in settings.anchors.items():
        if anchor.frame and importlib.util.find_spec('tf2_ros') is None:
            raise InputError(
                f'parameter anchors.{name}.frame needs tf2_ros, which is not installed; give a '
                'position or a pose_topic instead'
            )


class AnchorFrames:
    """Looks an anchor up whenever it reports a range."""

    def __init__(self, node: Node, notices: Notices) -> None:
        self._node, self._notices = node, notices
        self._frames: dict[str, str] = {}
        self._listener: Any = None
        self._clock_watch = ClockWatch(node)

    def configure(self, settings: Settings) -> None:
        self._fixed_frame = settings.frame_id
        self._frames = {name: each.frame for name, each in settings.anchors.items() if each.frame}
        if self._frames and self._listener is None:
            self._listen()

    def close(self) -> None:
        self._clock_watch.close()
        self._stop_listening()

    def with_poses(self, items: list[Item]) -> list[Item]:
        """Return the items, preceded by the newest pose in TF of each anchor that they name."""
        if self._listener is not None and self._clock_watch.went_back():
            self._listen()  # or the newest transform would be one from before the step
        poses: list[Item] = []
        names = (item.anchor for item in items if not isinstance(item, Odometry))
        for name in (name for name in names if name in self._frames):
            try:
                # The newest one was measured. One at the range's time would be interpolated.
                found = self._listener.buffer.lookup_transform(
                    self._fixed_frame, self._frames[name], Time()
                )
            except self._failure as error:
                self._notices.report(Trouble('no transform', f'{name!r}: {error}'))
                continue
            at, stamp = found.transform.translation, nanoseconds(found.header.stamp)
            poses.append(Pose(name, (at.x, at.y, at.z), stamp or None))  # a static one has stamp 0
        return poses + items

    def _listen(self) -> None:
        """Start afresh. A buffer that knew the node would leave a service on it for good."""
        import tf2_ros

        self._stop_listening()
        self._failure = tf2_ros.TransformException
        self._listener = tf2_ros.TransformListener(tf2_ros.Buffer(), self._node)

    def _stop_listening(self) -> None:
        if self._listener is not None:
            self._listener.unregister()
            self._listener = None
