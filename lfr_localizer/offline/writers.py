"""Write replay's updates in the format that the output's extension names."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.export.atomic import atomic
from lfr_localizer.export.messages import BOUNDS, Builder
from lfr_localizer.export.records import record
from lfr_localizer.offline.replay import Update
from lfr_localizer.settings.model import Settings

Write = Callable[[Update], object]
BOUNDS_TOPIC = '/lfr_localizer/bounds'


@contextmanager
def _json_lines(path: Path, settings: Settings, title: str) -> Iterator[Write]:
    with path.open('w') as file:
        yield lambda update: print(json.dumps(record(update.estimate)), file=file)


@contextmanager
def _geojson(path: Path, settings: Settings, title: str) -> Iterator[Write]:
    from lfr_localizer.export.geojson import Georeference  # slow to import

    earth, separator = Georeference(settings.geo), '\n'

    def write(update: Update) -> None:
        nonlocal separator
        file.write(separator + json.dumps(earth.feature(update.estimate)))
        separator = ',\n'

    with path.open('w') as file:
        file.write('{"type": "FeatureCollection", "features": [')
        yield write
        file.write('\n]}\n')


@contextmanager
def _bag(path: Path, settings: Settings, title: str) -> Iterator[Write]:
    """A bag folder; or with an extension, the one file from inside it."""
    store = get_typestore(Stores.LATEST)
    for name in ('Polytope', 'Bounds'):
        text = (Path(__file__).parent / 'msg' / f'{name}.msg').read_text()
        store.register(get_types_from_msg(text, f'lfr_localizer_msgs/msg/{name}'))
    builder = Builder(store.types.__getitem__, np.ascontiguousarray)

    def write(update: Update) -> None:
        time = update.estimate.time
        if not 0 <= time < 2**31 * SECOND:
            raise InputError(
                f'a bag cannot hold the time {time / SECOND:g} s; write .jsonl instead'
            )
        bag.write(topic, time, store.serialize_cdr(builder.bounds(update.estimate), BOUNDS))

    suffix = path.suffix.lower()
    folder = path.with_name('bag') if suffix else path
    storage = StoragePlugin.SQLITE3 if suffix == '.db3' else StoragePlugin.MCAP
    with ExitStack() as stack:
        if suffix == '.db3' and set('#?%') & set(str(folder)):  # rosbags makes a URI of the path
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()), 'bag')
        with Writer(folder, version=8, storage_plugin=storage) as bag:
            topic = bag.add_connection(BOUNDS_TOPIC, BOUNDS, typestore=store)
            yield write
        if suffix:
            shutil.move(folder / f'bag{suffix}', path)


@contextmanager
def _picture(path: Path, settings: Settings, title: str) -> Iterator[Write]:
    from lfr_localizer.export.picture import Moment, Picture  # slow to import

    def write(update: Update) -> None:
        estimate, region = update.estimate, update.estimate.region
        moment = Moment(
            estimate.time / SECOND,
            region.status.name,
            [part.vertices for part in region.parts],
            region.size,
            sum(part.size for part in region.parts),
            {entry.anchor: entry.place.position for entry in estimate.latest},
            update.truth,
            update.missed,
        )
        picture.add(moment)

    picture = Picture(settings.dimension)
    yield write
    picture.save(path, title)


_FORMATS = {
    '.jsonl': _json_lines,
    '.geojson': _geojson,
    **dict.fromkeys(('.mcap', '.db3', ''), _bag),
    **dict.fromkeys(('.png', '.svg', '.pdf', '.gif'), _picture),
}


@contextmanager
def open_output(path: Path, settings: Settings, title: str) -> Iterator[Write]:
    """The output appears, complete, only if the block succeeds."""
    opener = _FORMATS.get(path.suffix.lower())
    if opener is None:
        known = ', '.join(filter(None, _FORMATS))
        raise InputError(f'cannot write {path}: use {known}, or no extension for a bag folder')
    with atomic(path) as scratch, opener(scratch, settings, title) as write:
        yield write
