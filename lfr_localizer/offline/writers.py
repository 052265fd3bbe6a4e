"""Write replay's updates in the format that the output's extension names."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from lfr_localizer.decoding.decoder import NAV_SAT_FIX
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.export.atomic import atomic
from lfr_localizer.export.messages import BOUNDS, Builder
from lfr_localizer.export.records import record
from lfr_localizer.export.run import Moment, Run
from lfr_localizer.offline.replay import Update
from lfr_localizer.settings.model import Settings

Write = Callable[[Update], object]
BOUNDS_TOPIC = '/lfr_localizer/bounds'
DATUM_TOPIC = '/lfr_localizer/datum'
MAPS = ('.gpx', '.kml', '.json')


class Request(NamedTuple):
    settings: Settings
    """As they are before the log is read. An estimate has the datum."""
    title: str
    sweep_width: float | None = None


@contextmanager
def _json_lines(path: Path, request: Request) -> Iterator[Write]:
    with path.open('w') as file:
        yield lambda update: print(json.dumps(record(update.estimate)), file=file)


@contextmanager
def _geojson(path: Path, request: Request) -> Iterator[Write]:
    from lfr_localizer.export.geojson import Georeference  # slow to import

    earth, separator = Georeference(request.settings.geo), '\n'

    def write(update: Update) -> None:
        nonlocal separator
        file.write(separator + json.dumps(earth.feature(update.estimate)))
        separator = ',\n'

    with path.open('w') as file:
        file.write('{"type": "FeatureCollection", "features": [')
        yield write
        file.write('\n]}\n')


@contextmanager
def _bag(path: Path, request: Request) -> Iterator[Write]:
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
        settings = update.estimate.settings
        if settings.geo.curved and len(bag.connections) == 1:
            fix = _datum_message(store, builder.header(time, settings.frame_id), settings.geo.datum)
            datum = bag.add_connection(DATUM_TOPIC, NAV_SAT_FIX, typestore=store)
            bag.write(datum, time, store.serialize_cdr(fix, NAV_SAT_FIX))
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


def _datum_message(store: Typestore, header: Any, datum: tuple[float, ...]) -> object:
    status = store.types['sensor_msgs/msg/NavSatStatus'](0, 0)
    return store.types[NAV_SAT_FIX](header, status, *datum, 0.0, np.zeros(9), 0)


@contextmanager
def _picture(path: Path, request: Request) -> Iterator[Write]:
    from lfr_localizer.export.picture import Picture  # slow to import

    yield _into(picture := Picture(request.settings.dimension))
    picture.save(path, request.title)


@contextmanager
def _map(path: Path, request: Request) -> Iterator[Write]:
    from lfr_localizer.export.maps import caltopo, chart, markup  # slow to import

    spell = {'.gpx': markup.gpx, '.kml': markup.kml, '.json': caltopo.caltopo}[path.suffix.lower()]
    yield _into(run := Run())
    path.write_text(spell(chart.chart_of(run, request.title, request.sweep_width)), 'utf-8')


@contextmanager
def _page(path: Path, request: Request) -> Iterator[Write]:
    from lfr_localizer.export.maps.page import page  # slow to import

    yield _into(run := Run())
    path.write_text(page(run, request.title, request.sweep_width), 'utf-8')


def _into(run: Run) -> Write:
    return lambda update: run.add(Moment.of(update.estimate, update.truth, update.missed))


_FORMATS = {
    '.jsonl': _json_lines,
    '.geojson': _geojson,
    **dict.fromkeys(MAPS, _map),
    '.html': _page,
    **dict.fromkeys(('.mcap', '.db3', ''), _bag),
    **dict.fromkeys(('.png', '.svg', '.pdf', '.gif'), _picture),
}


@contextmanager
def open_output(path: Path, request: Request) -> Iterator[Write]:
    """The output appears, complete, only if the block succeeds."""
    opener = _FORMATS.get(path.suffix.lower())
    if opener is None:
        known = ', '.join(filter(None, _FORMATS))
        raise InputError(f'cannot write {path}: use {known}, or no extension for a bag folder')
    with atomic(path) as scratch, opener(scratch, request) as write:
        yield write
