"""Ranges between anchors from a bag. `input.tag` and `input.anchor` name their two ends."""

from dataclasses import replace

from lfr_localizer.decoding.decoder import Decoder
from lfr_localizer.decoding.fields import leaves
from lfr_localizer.decoding.readings import Reading
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices
from lfr_localizer.recordings.bags.bag import Bag
from lfr_localizer.recordings.links import Links
from lfr_localizer.settings.model import Input, Settings
from lfr_localizer.settings.robot import Tag
from lfr_localizer.tables.headings import candidates, parse_heading
from lfr_localizer.tables.report import FileReport
from lfr_localizer.text import short_list

_ROLES = {'tag': 'from', 'anchor': 'to', 'range': 'range'}


def read_bag_links(bag: Bag, source: Input, no_range: tuple[float, ...], notices: Notices) -> Links:
    """Return the readings of each pair. Paths that are not given are found by the fields' names."""
    is_chosen = source.topic != Input.topic or bag.find(source.topic)
    topics = [bag.require(source.topic, 'input.topic')] if is_chosen else list(bag.topics)
    decoders = {topic: found for topic in topics if (found := _decoder(bag, topic, source))}
    if not decoders:
        raise InputError(
            f'{bag.path} has no topic that names both ends of a range; give -p input.topic:=TOPIC '
            f'and the paths input.tag, input.anchor and input.range. It holds {bag.contents}'
        )
    unit = 'm' if source.scale == 1 else f'{source.scale:g} m'
    used = [f'range={short_list(decoders, 2)} ({unit})']
    links = Links(FileReport(str(bag.path), used, sorted(bag.topics.keys() - decoders)), no_range)
    links.check_size(bag.count(decoders))
    for _, connection, data in bag.records(decoders):
        for item in decoders[connection.topic](bag.decode(connection, data), notices):
            if not (isinstance(item, Reading) and item.tag and item.anchor):
                continue
            if not links.codes.skips(item.range / source.scale):
                links.add(item.tag, item.anchor, item.range)
    return links.finish()


def _decoder(bag: Bag, topic: str, source: Input) -> Decoder | None:
    kind, paths = bag.topics[topic].msgtype, {}
    try:
        fields = list(leaves(bag.schema, kind))
    except InputError:  # the bag does not define it
        return None
    headings = [parse_heading(field.rpartition('.')[2].removesuffix('[]')) for field in fields]
    for key, role in _ROLES.items():
        usual = (fields[columns[0]] for columns in candidates(role, headings))
        paths[key] = getattr(source, key) or next(usual, '')
    if not all(paths.values()):
        return None
    source = replace(source, tag=paths['tag'], anchor=paths['anchor'], range=paths['range'])
    return Decoder(Settings(tags={'': Tag()}), source, kind, bag.schema)  # so it keeps any tag
