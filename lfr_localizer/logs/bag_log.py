"""Ranges, poses and ground truth from a bag, through the node's own mapping."""

from collections.abc import Iterator
from dataclasses import replace

from lfr_localizer.decoding.decoder import Decoder
from lfr_localizer.decoding.readings import SECOND, Pose, Position, Reading
from lfr_localizer.decoding.routes import routes
from lfr_localizer.errors import InputError
from lfr_localizer.logs.bag import Bag
from lfr_localizer.notices import Notices
from lfr_localizer.settings.model import Input, Poses, Settings


def read_ranges(
    bag: Bag, settings: Settings, notices: Notices, *, complete: bool = True
) -> Iterator[tuple[int, Reading | Pose]]:
    """What the node would receive. Unless the bag is the `complete` log, topics may be absent."""
    decoders: dict[str, list[Decoder]] = {}
    wanted = routes(settings)
    has_own_ranges = any(route.carries_ranges and route.anchor for route in wanted)
    optional = (Poses.topic, Input.topic if has_own_ranges else None)
    for route in wanted:
        if topic := bag.find(route.topic):
            recorded = replace(route, message_type=bag.topics[topic].msgtype)
            decoders.setdefault(topic, []).append(recorded.decoder(settings, bag.schema))
        elif complete and route.topic not in optional:
            raise _missing(bag, route.topic, route.parameter)
    for time, connection, data in bag.records(decoders):
        message = bag.decode(connection, data)
        for decoder in decoders[connection.topic]:
            yield from ((time, item) for item in decoder(message, notices))


def read_truth(bag: Bag, topic: str, notices: Notices) -> Iterator[tuple[int, Position]]:
    """The positions on a topic, at their stamps if those are on the recorder's clock."""
    name = bag.find(topic)
    if name is None:
        raise _missing(bag, topic, '--truth-topic')
    message_type = bag.topics[name].msgtype
    try:
        decoder = Decoder(Settings(), Poses(), message_type, bag.schema, anchor='truth')
    except InputError:
        raise InputError(f'--truth-topic must carry poses, not {message_type}') from None
    for time, connection, data in bag.records([name]):
        for pose in decoder(bag.decode(connection, data), notices):
            assert isinstance(pose, Pose)
            stamp = pose.stamp or time
            yield stamp if abs(stamp - time) < SECOND else time, pose.position


def _missing(bag: Bag, topic: str, option: str) -> InputError:
    return InputError(f'{bag.path} has no topic {topic!r} ({option}); it holds {bag.contents}')
