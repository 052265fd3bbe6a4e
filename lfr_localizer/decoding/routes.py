"""The topics that the settings ask for."""

from dataclasses import dataclass, field

from lfr_localizer.decoding.decoder import RANGE, Decoder, gives_fixes, with_usual_paths
from lfr_localizer.decoding.fields import Schema
from lfr_localizer.decoding.odometry import ODOMETRY, OdometryDecoder
from lfr_localizer.settings.model import Input, Poses, Settings, Source

_POSE, _TRANSFORM = 'geometry_msgs/msg/PoseStamped', 'geometry_msgs/msg/TransformStamped'


@dataclass(frozen=True)
class Route:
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
class OdometryRoute(Route):
    """The topic of the robot's own poses."""

    source: Poses = field(default_factory=Poses)
    message_type: str = ODOMETRY

    @property
    def group(self) -> str:
        return 'odometry'

    def decoder(self, settings: Settings, schema: Schema) -> Decoder:
        return OdometryDecoder(self.source, self.message_type, schema)


def routes(settings: Settings) -> list[Route]:
    """Each anchor's own topics, and the shared ones unless only the former can name an anchor."""
    found: list[Route] = []
    for source, own_topic, own_type, shared_type in (
        (settings.poses, 'pose_topic', _POSE, _TRANSFORM),
        (settings.input, 'range_topic', RANGE, RANGE),
    ):
        own = [
            Route(topic, source, _full_name(source.type or own_type), name)
            for name, anchor in settings.anchors.items()
            if (topic := getattr(anchor, own_topic))
        ]
        shared = Route(source.topic, source, _full_name(source.type or shared_type))
        names_anchors = with_usual_paths(source, shared.message_type).anchor
        if source.topic and (names_anchors or not own):
            found.append(shared)
        found += own
    if settings.odometry.topic:
        found.append(OdometryRoute(settings.odometry.topic))
    return found


def is_on_a_map(settings: Settings) -> bool:
    """Whether the frame is tied to the Earth, or will be by the first fix."""
    expects_fixes = any(gives_fixes(each.source, each.message_type) for each in routes(settings))
    return bool(settings.geo.datum or settings.geo.crs or expects_fixes)


def _full_name(message_type: str) -> str:
    return message_type if '/msg/' in message_type else message_type.replace('/', '/msg/', 1)
