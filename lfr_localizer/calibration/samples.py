"""Ranges paired with where their anchor and the target were."""

import array
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, Mask, lengths
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.logs.log import Event
from lfr_localizer.logs.truth import Truth
from lfr_localizer.notices import Notices
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse
from lfr_localizer.tracking.tracker import Tracker

_FITTED = ('range_scale', 'range_offset', 'noise.min', 'noise.max', 'noise.shape', 'noise.anchors')


@dataclass(frozen=True)
class Samples:
    """N uncorrected ranges, in order of time."""

    names: list[str]
    anchor: Indices
    """Indices into `names`."""
    seconds: Array
    """When each was measured, from the start of the log."""
    doubts: Array
    """How many seconds that may be off by."""
    ranges: Array
    places: Array
    """The anchors' positions, (N, 3)."""
    targets: Array
    """The true positions, (N, 3)."""

    def __len__(self) -> int:
        return len(self.ranges)

    @property
    def members(self) -> list[Indices]:
        """The rows of each anchor."""
        return [np.flatnonzero(self.anchor == index) for index in range(len(self.names))]

    @property
    def distances(self) -> Array:
        return lengths(self.targets - self.places)

    def where(self, keep: Mask) -> 'Samples':
        columns = {field.name: getattr(self, field.name)[keep] for field in fields(self)[1:]}
        present, columns['anchor'] = np.unique(columns['anchor'], return_inverse=True)
        return Samples([self.names[index] for index in present], **columns)

    def earlier(self, delay: float) -> 'Samples':
        """With the anchors and the target where they were `delay` before, by interpolation."""
        places = self.places.copy()
        for rows in self.members:
            places[rows] = _shifted(self.seconds[rows], places[rows], delay)
        return replace(self, places=places, targets=_shifted(self.seconds, self.targets, delay))

    def fixed_positions(self) -> dict[str, object]:
        """Parameters for the anchors that never moved."""
        places = dict(zip(self.names, (self.places[rows] for rows in self.members), strict=True))
        still = {name: each[0] for name, each in places.items() if (each == each[0]).all()}
        return {f'anchors.{name}.position': place.tolist() for name, place in still.items()}


def provisional(given: Mapping[str, object]) -> Settings:
    """Settings that accept every range uncorrected, to read a log before it is fitted."""
    kept = {
        name: value
        for name, value in given.items()
        if not name.endswith(_FITTED) and name not in ('max_outliers', 'smoothing.size')
    }
    open_bounds = {'noise.min': -1, 'noise.max': 1, 'max_speed': 0}
    return parse({**open_bounds, 'workspace.z': [-MAX_METRES, MAX_METRES], **kept})


def pair(events: Iterable[Event], settings: Settings, truth: Truth, notices: Notices) -> Samples:
    """Pair each range with its anchor's position, as the node would, and with the truth.

    A target's z is NaN if the truth has none.
    """
    tracker, table, start = Tracker(settings, notices), array.array('d'), None
    names: dict[str, int] = {}
    for now, item in events:
        entry, start = tracker.add(item, now), now if start is None else start
        if entry and (target := truth(entry.when.time)):
            if math.isnan(target[2]) and settings.dimension == 3:
                raise InputError('the truth needs a z in 3D')
            when = (entry.when.time - start) / SECOND, entry.when.doubt / SECOND
            index = names.setdefault(entry.anchor, len(names))
            table.extend((index, *when, entry.measured, *entry.place.position, *target))
    rows = np.frombuffer(table).reshape(-1, 10)
    rows = rows[rows[:, 1].argsort(kind='stable')]
    index, seconds, doubts, ranges = rows.T[:4]
    order = sorted(names)
    anchor = np.array([order.index(name) for name in names], dtype=np.intp)[index.astype(np.intp)]
    return Samples(order, anchor, seconds, doubts, ranges, rows[:, 4:7], rows[:, 7:])


def _shifted(seconds: Array, points: Array, delay: float) -> Array:
    return np.column_stack([np.interp(seconds - delay, seconds, axis) for axis in points.T])
