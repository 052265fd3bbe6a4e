"""ROS 1 and ROS 2 bags, read with rosbags."""

import contextlib
import shutil
import sys
import tempfile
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

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_SUFFIXES = ('.bag', '.db3', '.mcap', '.db3.zstd', '.mcap.zstd')
_ZSTD_MAGIC = b'\x28\xb5\x2f\xfd'


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return (path / 'metadata.yaml').exists() or any(map(is_bag, path.glob('*.*')))
    return path.name.lower().endswith(_SUFFIXES) or path.name == 'metadata.yaml'


def bag_files(path: Path) -> list[Path]:
    """Return every file of the recording that a bag's folder, or one file in it, belongs to."""
    folder = path if path.is_dir() else path.parent
    metadata = folder / 'metadata.yaml'
    if not (path.is_dir() or metadata.is_file()):
        return [path]
    files = sorted(file for file in folder.iterdir() if file.is_file() and is_bag(file))
    if metadata.is_file():
        listed = metadata.read_text(errors='replace')
        files = [file for file in files if file in (metadata, path) or file.name in listed]
    return files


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
            packed = [file.with_name(f'{file.name}.zstd') for file in files]
            files = [file for file in files if file not in packed]
        with contextlib.ExitStack() as stack, self._explaining_damage():
            files = [_readable(file, stack) for file in files]
            # Bags that do not carry their message definitions are from Humble or before.
            self._reader = AnyReader(files, default_typestore=get_typestore(Stores.ROS2_HUMBLE))
            stack.enter_context(self._reader)
            self.topics = {each.topic: each for each in self._reader.connections}
            self._opened = stack.pop_all()

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    @property
    def contents(self) -> str:
        topics = (f'{name} ({each.msgtype})' for name, each in sorted(self.topics.items()))
        return ', '.join(topics) or 'no topics'

    def find(self, topic: str) -> str | None:
        """Return the recorded name of a topic. A relative one may be in any one namespace."""
        names = [name for name in self.topics if name.lstrip('/') == topic.lstrip('/')]
        names = names or [name for name in self.topics if name.endswith(f'/{topic}')]
        return names[0] if len(names) == 1 else None

    def require(self, topic: str, option: str) -> str:
        """Return what `find` does, or raise an error that names the option which asked."""
        if name := self.find(topic):
            return name
        raise InputError(f'{self.path} has no topic {topic!r} ({option}); it holds {self.contents}')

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
        """Yield the time at which each message was recorded, its topic, and its bytes."""
        connections = [each for each in self._reader.connections if each.topic in topics]
        if not connections:
            return
        with self._explaining_damage():
            count = 0
            for connection, time, data in self._reader.messages(connections):
                count += 1
                # Only metadata.yaml says that messages are compressed, and it may be lost.
                is_packed = self._reader.is2 and data[:4] == _ZSTD_MAGIC
                yield time, connection, zstd.decompress(data) if is_packed else data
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


def _readable(path: Path, stack: contextlib.ExitStack) -> Path:
    """Return a path that rosbags can open: an unpacked copy, or a link with a plain name.

    It unpacks nothing without metadata.yaml, and gives SQLite a path as a URI.
    """
    is_packed = path.suffix.lower() == '.zstd'
    if (
        not is_packed
        and not set('#?%') & set(str(path))
        and (path.is_dir() or path.suffix.islower())
    ):
        return path
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    if is_packed:
        plain = folder / f'bag{Path(path.stem).suffix.lower()}'
        with zstd.open(path) as packed, plain.open('wb') as file:
            shutil.copyfileobj(packed, file)
        return plain
    link = folder / ('bag' if path.is_dir() else f'bag{path.suffix.lower()}')
    link.symlink_to(path.resolve())
    return link


def _field(description: Any) -> Field:
    node, detail = description
    if node in (Nodetype.ARRAY, Nodetype.SEQUENCE):
        return Field(_field(detail[0]).kind, True)
    if node == Nodetype.NAME:
        return Field(detail, False)
    return Field(TEXT if 'string' in detail[0] else NUMBER, False)
