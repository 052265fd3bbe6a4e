"""Subscribe to whatever the parameters map, and pass on ranges, poses and odometry."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.validate_topic_name import validate_topic_name

from lfr_localizer.decoding.decoder import Decoder
from lfr_localizer.decoding.readings import Item
from lfr_localizer.decoding.routes import Route, routes
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices
from lfr_localizer.ros.distributions import with_queue_time
from lfr_localizer.ros.node.frames import Frames, check_frames
from lfr_localizer.ros.node.robot_frames import check_mounts
from lfr_localizer.ros.support import latched, message_class, schema
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.settings.model import Settings

Receive = Callable[[list[Item], int], None]
"""Takes a message's contents, and the nanoseconds for which it was queued."""


def decoders(settings: Settings) -> dict[Route, Decoder]:
    """Check the topics, types and paths. Raises an InputError that names the parameter."""
    check_frames(settings)
    check_mounts(settings)
    found, types = {}, dict[str, str]()
    for route in routes(settings):
        try:
            validate_topic_name(route.topic)
        except InvalidTopicNameException:
            raise InputError(
                f'parameter {route.parameter}: {route.topic!r} is no topic name'
            ) from None
        if not message_class(route.message_type):
            raise InputError(
                f'parameter {route.group}.type: {route.message_type} is not installed; source the '
                "workspace of the driver's messages"
            )
        if types.setdefault(route.topic, route.message_type) != route.message_type:
            raise InputError(f'parameter {route.parameter}: {route.topic} already has another type')
        found[route] = route.decoder(settings, schema)
    if not any(route.carries_ranges for route in found):
        raise InputError('parameter input.topic is empty, and no anchor has a range_topic')
    return found


@dataclass
class _Channel:
    route: Route
    decoder: Decoder
    subscriptions: list[Any] = field(default_factory=list)
    messages: int = 0
    items: int = 0


class Inputs:
    """Best-effort subscriptions, which match every publisher and never hold one up."""

    def __init__(self, node: Node, receive: Receive, notices: Notices) -> None:
        self._node, self._receive, self._notices = node, receive, notices
        self._channels: dict[Route, _Channel] = {}
        self._frames = Frames(node, notices)

    def configure(self, settings: Settings) -> None:
        """Subscribe and unsubscribe as needed. Topics that stay lose no message."""
        wanted = decoders(settings)
        self._close([route for route in self._channels if route not in wanted])
        for route, decoder in wanted.items():
            channel = self._channels.setdefault(route, _Channel(route, decoder))
            channel.decoder = decoder
            if not channel.subscriptions:
                depth = 10 if route.anchor else MAX_KNOWN
                self._subscribe(
                    channel, QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
                )
        self._frames.configure(settings)

    def close(self) -> None:
        self._close(list(self._channels))
        self._frames.close()

    def follow_latched_poses(self) -> None:
        """Ask for the past of pose topics that offer it. Asking others would make ROS complain."""
        for route, channel in self._channels.items():
            if route.group == 'poses' and len(channel.subscriptions) == 1:
                publishers = self._node.get_publishers_info_by_topic(
                    channel.subscriptions[0].topic_name
                )
                for offer in (publisher.qos_profile for publisher in publishers):
                    if offer.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                        request = latched(MAX_KNOWN)
                        request.reliability = offer.reliability
                        self._subscribe(channel, request)
                        break

    def why_silent(self) -> str:
        """The likeliest reason that no usable range is arriving."""
        channels = [channel for route, channel in self._channels.items() if route.carries_ranges]
        if any(channel.items for channel in channels):
            counts = ', '.join(f'{kind} ({n})' for kind, n in self._notices.counts.most_common(3))
            return 'ranges have stopped, or are being skipped' + (counts and f': {counts}')
        if any(channel.messages for channel in channels):
            return 'messages arrive, but are empty or filtered out by input.valid or input.tag'
        channel = max(channels, key=lambda each: bool(each.route.anchor))  # own topics come first
        return self._why_unheard(channel, 'but input.type is')

    def why_no_odometry(self) -> str:
        """The likeliest reason that none has ever arrived, if it is wanted."""
        for route, channel in self._channels.items():
            if route.group == 'odometry' and not channel.messages:
                return self._why_unheard(channel, 'but odometry.topic takes')
        return ''

    def _why_unheard(self, channel: _Channel, demand: str) -> str:
        topic, wanted = channel.subscriptions[0].topic_name, channel.route.message_type
        offered = self._types_published_on(topic)
        if wanted in offered:
            return f'{topic} has a publisher, but no message has arrived'
        if offered:
            return f'{topic} carries {", ".join(offered)}, {demand} {wanted}'
        topics = (name for name, _ in self._node.get_topic_names_and_types())
        others = [name for name in topics if wanted in self._types_published_on(name)]
        hint = f'; {wanted} is published on {", ".join(others[:5])}' if others else ''
        return f'nothing publishes {topic}{hint}'

    def _types_published_on(self, topic: str) -> set[str]:
        return {info.topic_type for info in self._node.get_publishers_info_by_topic(topic)}

    def _subscribe(self, channel: _Channel, qos: QoSProfile) -> None:
        @with_queue_time
        def on_message(message: object, waited: int) -> None:
            items = self._frames.with_poses(list(channel.decoder(message, self._notices)))
            channel.messages += 1
            channel.items += len(items)
            self._receive(items, waited)

        kind, topic = message_class(channel.route.message_type), channel.route.topic
        channel.subscriptions.append(self._node.create_subscription(kind, topic, on_message, qos))

    def _close(self, unwanted: list[Route]) -> None:
        for route in unwanted:
            for subscription in self._channels.pop(route).subscriptions:
                self._node.destroy_subscription(subscription)
