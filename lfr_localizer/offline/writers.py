"""Write replay's updates in the format that the output's extension names."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from lfr_localizer.errors import InputError
from lfr_localizer.export.atomic import atomic
from lfr_localizer.export.records import record
from lfr_localizer.export.run import Moment, Run
from lfr_localizer.offline.replay import Update
from lfr_localizer.settings.model import Settings

Write = Callable[[Update], object]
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
    from lfr_localizer.offline.bag import recorder  # slow to import

    with recorder(path, request.settings) as bag:
        yield lambda update: bag.add(update.estimate)


@contextmanager
def _picture(path: Path, request: Request) -> Iterator[Write]:
    from lfr_localizer.export.pictures.picture import Picture  # slow to import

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
