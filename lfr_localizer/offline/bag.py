"""A replay as a bag of what the live node would publish, which viewers draw without our code."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from rosbags.interfaces import (
    Connection,
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import StoragePlugin, Writer

from lfr_localizer.decoding.decoder import NAV_SAT_FIX
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.export.geojson import Georeference
from lfr_localizer.export.maps.foxglove import scene
from lfr_localizer.export.messages.markers import markers
from lfr_localizer.export.messages.pose import pose
from lfr_localizer.export.messages.stored import FOXGLOVE_GEOJSON, stored_types
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

_LATCHED = ('bounds', 'heading', 'datum')


class Recorder:
    """Markers and maps follow `marker_rate` or a change of status, and show the last estimate."""

    def __init__(self, bag: Writer, settings: Settings) -> None:
        self._bag, self._earth = bag, Georeference(settings.geo)
        self._store, self._build = stored_types()
        self._topics: dict[str, Connection] = {}
        self._drawn: TargetEstimate | None = None
        self._last: TargetEstimate | None = None

    def add(self, estimate: TargetEstimate) -> None:
        time, settings, build, drawn = estimate.time, estimate.settings, self._build, self._drawn
        if not 0 <= time < 2**31 * SECOND:
            raise InputError(
                f'a bag cannot hold the time {time / SECOND:g} s; write .jsonl instead'
            )
        if settings.geo.curved and 'datum' not in self._topics:
            (north, east), header = settings.geo.datum, build.header(time, settings.frame_id)
            fix = build.make(NAV_SAT_FIX, header=header, latitude=north, longitude=east)
            self._write('datum', time, fix)
        self._write('bounds', time, build.bounds(estimate))
        if settings.tags or settings.odometry.position_error is not None:
            self._write('heading', time, build.heading(estimate))
        if (guess := pose(build, estimate)) is not None:
            self._write('pose', time, guess)
        is_due = drawn is None or abs(time - drawn.time) >= SECOND / settings.marker_rate
        has_new_status = drawn is not None and drawn.region.status is not estimate.region.status
        if is_due or has_new_status:
            self._draw(estimate)
        self._last = estimate

    def finish(self) -> None:
        if self._last and self._last is not self._drawn:
            self._draw(self._last)

    def _draw(self, estimate: TargetEstimate) -> None:
        self._drawn, geo = estimate, estimate.settings.geo
        self._write('markers', estimate.time, markers(self._build, estimate))
        if geo.datum or geo.crs:
            text = json.dumps(scene(self._earth, estimate))
            self._write('map', estimate.time, self._build.make(FOXGLOVE_GEOJSON, geojson=text))

    def _write(self, name: str, time: int, message: Any) -> None:
        kind, store = message.__msgtype__, self._store
        if name not in self._topics:
            self._topics[name] = self._bag.add_connection(
                f'/lfr_localizer/{name}', kind, typestore=store, offered_qos_profiles=[_qos(name)]
            )
        self._bag.write(self._topics[name], time, store.serialize_cdr(message, kind))


@contextmanager
def recorder(path: Path, settings: Settings) -> Iterator[Recorder]:
    """Record into a bag folder; or if the path has an extension, keep only its one data file."""
    suffix = path.suffix.lower()
    folder = path.with_name('bag') if suffix else path
    storage = StoragePlugin.SQLITE3 if suffix == '.db3' else StoragePlugin.MCAP
    with ExitStack() as stack:
        if suffix == '.db3' and set('#?%') & set(str(folder)):  # rosbags makes a URI of the path
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()), 'bag')
        with Writer(folder, version=8, storage_plugin=storage) as bag:
            yield (made := Recorder(bag, settings))
            made.finish()
        if suffix:
            shutil.move(folder / f'bag{suffix}', path)


def _qos(name: str) -> Qos:
    """Return the profile of the live node's publisher. A time of 0 is the default: none."""
    is_latched, unset = name in _LATCHED, QosTime(0, 0)
    return Qos(
        history=QosHistory.KEEP_LAST,
        depth=1 if is_latched else 10,
        reliability=QosReliability.RELIABLE,
        durability=QosDurability.TRANSIENT_LOCAL if is_latched else QosDurability.VOLATILE,
        deadline=unset,
        lifespan=unset,
        liveliness=QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=unset,
        avoid_ros_namespace_conventions=False,
    )
