"""Subscribe to whatever the parameters map, and pass on ranges, poses and odometry."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.validate_topic_name import validate_topic_name

from lfr_localizer.decoding.decoder import Decoder
from lfr_localizer.decoding.feeds import Feed, feeds
from lfr_localizer.decoding.readings import Item
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices
from lfr_localizer.ros.distributions import with_queue_time
from lfr_localizer.ros.node.anchor_frames import AnchorFrames, check_anchor_frames
from lfr_localizer.ros.node.clock import QueueTime
from lfr_localizer.ros.node.robot_frames import check_mounts
from lfr_localizer.ros.support import latched, message_class, schema
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.settings.model import Settings

Receive = Callable[[list[Item], int], None]
"""Takes a message's contents, and the nanoseconds for which it was queued."""
_OWN_TOPIC_DEPTH = 10
_SHARED_TOPIC_DEPTH = MAX_KNOWN
"""Room for one message from every anchor."""


def decoders(settings: Settings) -> dict[Feed, Decoder]:
    """Return a decoder for each topic that the settings ask for.

    Raises:
        InputError: If a topic, a type or a path is unusable. It names the parameter.
    """
    check_anchor_frames(settings)
    check_mounts(settings)
    found: dict[Feed, Decoder] = {}
    types_by_topic: dict[str, str] = {}
    for feed in feeds(settings):
        try:
            validate_topic_name(feed.topic)
        except InvalidTopicNameException:
            raise InputError(
                f'parameter {feed.parameter}: {feed.topic!r} is no topic name'
            ) from None
        if not message_class(feed.message_type):
            raise InputError(
                f'parameter {feed.group}.type: {feed.message_type} is not installed; source the '
                "workspace of the driver's messages"
            )
        if types_by_topic.setdefault(feed.topic, feed.message_type) != feed.message_type:
            raise InputError(f'parameter {feed.parameter}: {feed.topic} already has another type')
        found[feed] = feed.decoder(settings, schema)
    if not any(feed.carries_ranges for feed in found):
        raise InputError('parameter input.topic is empty, and no anchor has a range_topic')
    return found


@dataclass
class _Topic:
    """One topic that we listen to, and how much has come on it."""

    feed: Feed
    decoder: Decoder
    subscriptions: list[Any] = field(default_factory=list)
    """The best-effort one, and then a latched one if a publisher of poses offers its past."""
    messages: int = 0
    items: int = 0

    @property
    def full_name(self) -> str:
        """With its namespace, and after remapping."""
        return str(self.subscriptions[0].topic_name)


class Subscriptions:
    """Best-effort subscriptions, which match every publisher and never hold one up.

    Each message is decoded in its callback, and what it holds goes to `Pipeline._receive`.
    """

    def __init__(self, node: Node, receive: Receive, notices: Notices) -> None:
        self._node = node
        self._receive = receive
        self._notices = notices
        self._topics: dict[Feed, _Topic] = {}
        self._queue_time = QueueTime(node)
        self._anchor_frames = AnchorFrames(node, notices)

    def configure(self, settings: Settings) -> None:
        """Subscribe and unsubscribe as needed. Topics that stay lose no message."""
        wanted = decoders(settings)
        self._unsubscribe([feed for feed in self._topics if feed not in wanted])
        for feed, decoder in wanted.items():
            topic = self._topics.setdefault(feed, _Topic(feed, decoder))
            topic.decoder = decoder
            if not topic.subscriptions:
                depth = _OWN_TOPIC_DEPTH if feed.anchor else _SHARED_TOPIC_DEPTH
                qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
                self._subscribe(topic, qos)
        self._anchor_frames.configure(settings)

    def close(self) -> None:
        self._unsubscribe(list(self._topics))
        self._anchor_frames.close()

    def follow_latched_poses(self) -> None:
        """Ask for the past of pose topics that offer it. Asking others would make ROS complain."""
        for feed, topic in self._topics.items():
            has_asked = len(topic.subscriptions) > 1
            if feed.group != 'poses' or has_asked:
                continue
            for publisher in self._node.get_publishers_info_by_topic(topic.full_name):
                offer = publisher.qos_profile
                if offer.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                    request = latched(_SHARED_TOPIC_DEPTH)
                    request.reliability = offer.reliability
                    self._subscribe(topic, request)
                    break

    def why_silent(self) -> str:
        """Return the likeliest reason that no usable range is arriving."""
        topics = [topic for feed, topic in self._topics.items() if feed.carries_ranges]
        if any(topic.items for topic in topics):
            reason = 'ranges have stopped, or are being skipped'
            counts = ', '.join(f'{kind} ({n})' for kind, n in self._notices.counts.most_common(3))
            return f'{reason}: {counts}' if counts else reason
        if any(topic.messages for topic in topics):
            return 'messages arrive, but are empty or filtered out by input.valid or input.tag'
        # An anchor's own topic was named on purpose, whereas the shared one may be the default.
        own_topics = [topic for topic in topics if topic.feed.anchor]
        return self._why_unheard((own_topics or topics)[0], 'but input.type is')

    def why_no_odometry(self) -> str:
        """Return the likeliest reason that none has ever arrived, or an empty string."""
        for feed, topic in self._topics.items():
            if feed.group == 'odometry' and not topic.messages:
                return self._why_unheard(topic, 'but odometry.topic takes')
        return ''

    def _why_unheard(self, topic: _Topic, before_wanted_type: str) -> str:
        name, wanted = topic.full_name, topic.feed.message_type
        offered = self._types_published_on(name)
        if wanted in offered:
            return f'{name} has a publisher, but no message has arrived'
        if offered:
            return f'{name} carries {", ".join(offered)}, {before_wanted_type} {wanted}'
        names = (other for other, _ in self._node.get_topic_names_and_types())
        others = [other for other in names if wanted in self._types_published_on(other)]
        hint = f'; {wanted} is published on {", ".join(others[:5])}' if others else ''
        return f'nothing publishes {name}{hint}'

    def _types_published_on(self, name: str) -> set[str]:
        return {info.topic_type for info in self._node.get_publishers_info_by_topic(name)}

    def _subscribe(self, topic: _Topic, qos: QoSProfile) -> None:
        @with_queue_time
        def on_message(message: object, waited: int) -> None:
            decoded = list(topic.decoder(message, self._notices))
            items = self._anchor_frames.with_poses(decoded)
            topic.messages += 1
            topic.items += len(items)
            self._receive(items, self._queue_time.on_node_clock(waited))

        kind, name = message_class(topic.feed.message_type), topic.feed.topic
        topic.subscriptions.append(self._node.create_subscription(kind, name, on_message, qos))

    def _unsubscribe(self, unwanted: list[Feed]) -> None:
        for feed in unwanted:
            for subscription in self._topics.pop(feed).subscriptions:
                self._node.destroy_subscription(subscription)
