"""Ranges, poses and odometry from a bag, through the node's own mapping."""

import itertools
import shlex
from collections.abc import Iterator
from dataclasses import replace

from lfr_localizer.decoding.decoder import Decoder
from lfr_localizer.decoding.feeds import feeds
from lfr_localizer.decoding.fields import leaves, resolve
from lfr_localizer.decoding.readings import Odometry, Reading
from lfr_localizer.decoding.static_transforms import TF_MESSAGE, TF_STATIC, StaticTransforms
from lfr_localizer.errors import InputError
from lfr_localizer.notices import QUIET, Notices, Trouble
from lfr_localizer.recordings.bags.bag import Bag
from lfr_localizer.recordings.codes import FailureCodes
from lfr_localizer.recordings.log import Event
from lfr_localizer.settings.model import Input, Poses, Settings
from lfr_localizer.tables.headings import parse_heading
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.vocabulary import ROLES
from lfr_localizer.text import short_list

_SAMPLE_MESSAGES = 200


class RangeTopics:
    """What the node would receive. Unless the bag is the `complete` log, topics may be absent."""

    def __init__(
        self, bag: Bag, layout: FileLayout, settings: Settings, notices: Notices, *, complete: bool
    ) -> None:
        self._bag, self._input, self._notices = bag, settings.input, notices
        self._codes = FailureCodes(layout.no_range)
        self._decoders: dict[str, list[Decoder]] = {}
        topics: dict[str, list[str]] = {'input': [], 'poses': [], 'odometry': []}
        wanted = feeds(settings)
        has_own_ranges = any(feed.carries_ranges and feed.anchor for feed in wanted)
        optional = (Poses.topic, Input.topic if has_own_ranges else None)
        for feed in wanted:
            if bag.find(feed.topic) or (complete and feed.topic not in optional):
                topic = bag.require(feed.topic, feed.parameter)
                recorded = replace(feed, message_type=bag.topics[topic].msgtype)
                self._decoders.setdefault(topic, []).append(recorded.decoder(settings, bag.schema))
                topics[feed.group].append(topic)
        self._range_topics = topics['input']

        scale = settings.input.scale
        used = [f'range={short_list(topics["input"], 1)} ({"m" if scale == 1 else f"{scale:g} m"})']
        used += [
            f'{key}={short_list(topics[key], 1)}' for key in ('poses', 'odometry') if topics[key]
        ]
        self.report = FileReport(
            str(bag.path), used, sorted(bag.topics.keys() - self._decoders.keys())
        )
        self.report.roles.add('topics')
        self._settings, self._transforms = settings, StaticTransforms()
        if settings.base_frame and (topic_of_frames := bag.find(TF_STATIC[1:])):
            self._read_frames(topic_of_frames)
        if not settings.input.tag:
            for topic in self._range_topics:
                self._check_tags(topic)

    def estimated_count(self) -> float:
        total = self._bag.count(self._range_topics)
        records = itertools.islice(self._bag.records(self._range_topics), _SAMPLE_MESSAGES)
        ranges = sum(
            isinstance(item, Reading)
            for _, connection, data in records
            for decoder in self._decoders[connection.topic]
            for item in decoder(self._bag.decode(connection, data), QUIET)
        )
        return ranges * max(total / _SAMPLE_MESSAGES, 1)

    def __iter__(self) -> Iterator[Event]:
        scale = self._input.scale
        for time, connection, data in self._bag.records(self._decoders):
            message = self._bag.decode(connection, data)
            for decoder in self._decoders[connection.topic]:
                for item in decoder(message, self._notices):
                    if isinstance(item, Odometry):
                        yield time, self._transforms.of_base(item, self._settings)
                    elif not (isinstance(item, Reading) and self._codes.skips(item.range / scale)):
                        yield time, item
        self._codes.add_to(self.report)

    def _read_frames(self, topic: str) -> None:
        if (kind := self._bag.topics[topic].msgtype) not in (TF_MESSAGE, 'tf/msg/tfMessage'):
            raise InputError(f'{topic} holds {kind}, not {TF_MESSAGE}')
        for _, connection, data in self._bag.records([topic]):
            self._transforms.add(self._bag.decode(connection, data))
        self.report.mounts = self._transforms.mounts(self._settings)
        self.report.used.append(f'frames={topic}')
        self.report.unused = [name for name in self.report.unused if name != topic]

    def _check_tags(self, topic: str) -> None:
        """Point out a field that names several tags, whose ranges would be taken for one's."""
        bag, kind = self._bag, self._bag.topics[topic].msgtype
        for leaf in leaves(bag.schema, kind):
            is_tag = parse_heading(leaf.rpartition('.')[2]).name in ROLES['tag']
            if is_tag and leaf.count('[]') < 2 and leaf != self._input.anchor:
                path = resolve(bag.schema, kind, leaf, 'input.tag')
                records = itertools.islice(bag.records([topic]), _SAMPLE_MESSAGES)
                messages = (bag.decode(connection, data) for _, connection, data in records)
                tags = {str(tag) for message in messages for tag in path.read(message)}
                if len(tags) > 1:
                    self.report.troubles.append(
                        Trouble(
                            topic,
                            f'{leaf} holds several tags ({short_list(sorted(tags))}); follow '
                            'one '
                            f'with -p {shlex.quote(f"input.tag:={leaf}")} -p input.tag_value:=ID',
                            can_explain_contradictions=True,
                        )
                    )
