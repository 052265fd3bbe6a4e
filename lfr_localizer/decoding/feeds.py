"""The topics that the settings ask for."""

from dataclasses import dataclass, field

from lfr_localizer.decoding.decoder import RANGE, Decoder, gives_fixes, with_usual_paths
from lfr_localizer.decoding.fields import Schema
from lfr_localizer.decoding.odometry import ODOMETRY, OdometryDecoder
from lfr_localizer.settings.model import Input, Poses, Settings, Source

_POSE, _TRANSFORM = 'geometry_msgs/msg/PoseStamped', 'geometry_msgs/msg/TransformStamped'


@dataclass(frozen=True)
class Feed:
    """One topic of ranges or of poses."""

    topic: str
    source: Source
    message_type: str
    anchor: str = ''
    """Set if the topic is that anchor's alone."""

    @property
    def carries_ranges(self) -> bool:
        return isinstance(self.source, Input)

    @property
    def group(self) -> str:
        """The group of parameters that describes its messages."""
        return 'input' if self.carries_ranges else 'poses'

    @property
    def parameter(self) -> str:
        """The parameter that names the topic."""
        if self.anchor:
            return f'anchors.{self.anchor}.{"range" if self.carries_ranges else "pose"}_topic'
        return f'{self.group}.topic'

    def decoder(self, settings: Settings, schema: Schema) -> Decoder:
        return Decoder(settings, self.source, self.message_type, schema, self.anchor)


@dataclass(frozen=True)
class OdometryFeed(Feed):
    """The topic of the robot's own poses."""

    source: Poses = field(default_factory=Poses)
    message_type: str = ODOMETRY

    @property
    def group(self) -> str:
        return 'odometry'

    def decoder(self, settings: Settings, schema: Schema) -> Decoder:
        return OdometryDecoder(self.source, self.message_type, schema)


def feeds(settings: Settings) -> list[Feed]:
    """Return every topic to subscribe to: those of poses, then of ranges, then the odometry."""
    anchors = settings.anchors.items()
    pose_topics = {name: anchor.pose_topic for name, anchor in anchors if anchor.pose_topic}
    range_topics = {name: anchor.range_topic for name, anchor in anchors if anchor.range_topic}
    found = [
        *_routes_of(settings.poses, pose_topics, own_type=_POSE, shared_type=_TRANSFORM),
        *_routes_of(settings.input, range_topics, own_type=RANGE, shared_type=RANGE),
    ]
    if settings.odometry.topic:
        found.append(OdometryFeed(settings.odometry.topic))
    return found


def _routes_of(
    source: Input | Poses, own_topics: dict[str, str], *, own_type: str, shared_type: str
) -> list[Feed]:
    """Return the topic that all anchors share, if it is usable, and then each anchor's own.

    The two types are the defaults, for when `source` states none.
    """
    own = [
        Feed(topic, source, _full_name(source.type or own_type), anchor)
        for anchor, topic in own_topics.items()
    ]
    shared = Feed(source.topic, source, _full_name(source.type or shared_type))
    messages_name_their_anchor = bool(with_usual_paths(source, shared.message_type).anchor)
    # With no other topic it is kept in any case, so that its decoder can say what is missing.
    if source.topic and (messages_name_their_anchor or not own):
        return [shared, *own]
    return own


def is_on_a_map(settings: Settings) -> bool:
    """Return whether the frame is tied to the Earth, or will be by the first fix."""
    expects_fixes = any(gives_fixes(each.source, each.message_type) for each in feeds(settings))
    return bool(settings.geo.datum or settings.geo.crs or expects_fixes)


def _full_name(message_type: str) -> str:
    """Return sensor_msgs/msg/Range for sensor_msgs/Range."""
    return message_type if '/msg/' in message_type else message_type.replace('/', '/msg/', 1)
