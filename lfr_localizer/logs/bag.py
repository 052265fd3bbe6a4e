"""ROS 1 and ROS 2 bags, read with rosbags."""

import contextlib
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import yaml
from rosbags.highlevel import AnyReader
from rosbags.interfaces import Connection, ConnectionExtRosbag1, Nodetype, QosDurability
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from lfr_localizer.decoding.fields import NUMBER, TEXT, Field
from lfr_localizer.errors import InputError

_SUFFIXES = ('.bag', '.db3', '.mcap')


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return (path / 'metadata.yaml').exists() or any(map(is_bag, path.glob('*.*')))
    return path.suffix.lower() in _SUFFIXES or path.name == 'metadata.yaml'


class Bag(contextlib.AbstractContextManager['Bag']):
    """An open bag. Damage raises an InputError that lists what is there."""

    def __init__(self, path: Path) -> None:
        self.path = path = path.parent if path.name == 'metadata.yaml' else path
        self.topics: dict[str, Connection] = {}
        if not path.exists():
            raise InputError(f'cannot read {path}: No such file or directory')
        files = [path]
        if path.is_dir() and not (path / 'metadata.yaml').exists():  # the recorder was killed
            files = sorted(filter(is_bag, path.iterdir()))
        with self._explaining_damage():
            # Bags that do not carry their message definitions are from Humble or before.
            self._reader = AnyReader(files, default_typestore=get_typestore(Stores.ROS2_HUMBLE))
            self._reader.open()
            self.topics = {each.topic: each for each in self._reader.connections}

    def __exit__(self, *_: object) -> None:
        self._reader.close()

    @property
    def contents(self) -> str:
        topics = (f'{name} ({each.msgtype})' for name, each in sorted(self.topics.items()))
        return ', '.join(topics) or 'no topics'

    def find(self, topic: str) -> str | None:
        """The recorded name of a topic. A relative one may be in any one namespace."""
        names = [name for name in self.topics if name.lstrip('/') == topic.lstrip('/')]
        names = names or [name for name in self.topics if name.endswith(f'/{topic}')]
        return names[0] if len(names) == 1 else None

    def is_latched(self, topic: str) -> bool:
        recorded = self.topics[topic].ext
        if isinstance(recorded, ConnectionExtRosbag1):
            return bool(recorded.latching)
        offers = recorded.offered_qos_profiles
        return any(offer.durability is QosDurability.TRANSIENT_LOCAL for offer in offers)

    def schema(self, message_type: str) -> dict[str, Field]:
        definitions = self._reader.typestore.fielddefs
        if message_type not in definitions:
            raise InputError(
                f'{self.path} does not define {message_type}; record it with ROS 2 Jazzy or later'
            )
        return {name: _field(description) for name, description in definitions[message_type][1]}

    def count(self, topics: Collection[str]) -> int:
        return sum(each.msgcount for each in self._reader.connections if each.topic in topics)

    def records(self, topics: Collection[str]) -> Iterator[tuple[int, Connection, bytes]]:
        """The time at which each message was recorded, its topic, and its bytes."""
        connections = [each for each in self._reader.connections if each.topic in topics]
        if not connections:
            return
        with self._explaining_damage():
            count = 0
            for connection, time, data in self._reader.messages(connections):
                count += 1
                yield time, connection, data
            if count < self.count(topics):
                raise EOFError(f'only {count} of {self.count(topics)} messages are there')

    def decode(self, connection: Connection, data: bytes) -> Any:
        with self._explaining_damage():
            try:
                return self._reader.deserialize(data, connection.msgtype)
            except (AssertionError, SerdeError):  # a standard type may have gained a field
                return get_typestore(Stores.LATEST).deserialize_cdr(data, connection.msgtype)

    @contextlib.contextmanager
    def _explaining_damage(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # each storage format fails in its own way
            cause = ' '.join(str(error).split())[:200] or type(error).__name__
            raise InputError(
                f'{self.path} is truncated or damaged ({cause}); it holds {self._remains()}'
            ) from None

    def _remains(self) -> str:
        if self.topics:
            return self.contents
        files = sorted(self.path.iterdir()) if self.path.is_dir() else [self.path]
        found = [f'{file.name} ({file.stat().st_size} bytes)' for file in files if file.exists()]
        with contextlib.suppress(OSError, ValueError, yaml.YAMLError, LookupError, TypeError):
            about = yaml.safe_load((self.path / 'metadata.yaml').read_text())
            topics = about['rosbag2_bagfile_information']['topics_with_message_count']
            found += sorted(each['topic_metadata']['name'] for each in topics)
        return ', '.join(found)


def _field(description: Any) -> Field:
    node, detail = description
    if node in (Nodetype.ARRAY, Nodetype.SEQUENCE):
        return Field(_field(detail[0]).kind, True)
    if node == Nodetype.NAME:
        return Field(detail, False)
    return Field(TEXT if 'string' in detail[0] else NUMBER, False)
