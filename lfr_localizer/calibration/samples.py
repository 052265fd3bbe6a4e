"""Ranges paired with where their anchor and the target were."""

import array
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, Mask, lengths, turned
from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import frame_at
from lfr_localizer.notices import Notices
from lfr_localizer.recordings.log import Event
from lfr_localizer.recordings.truth import TrueYaw, Truth
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse
from lfr_localizer.tracking.measurement import Link
from lfr_localizer.tracking.tracker import Tracker

_FITTED = (
    'range_scale',
    'range_offset',
    'likelihood.level',
    'noise.min',
    'noise.max',
    'noise.shape',
    'noise.anchors',
    'noise.tags',
)


class Inferred(NamedTuple):
    """The corrections that were fitted along with a path, and their covariance."""

    names: list[str]
    state: Array
    covariance: Array


@dataclass(frozen=True)
class Samples:
    """N uncorrected ranges, in order of time."""

    names: list[str]
    """The anchor of each channel: each pair of a tag and an anchor that has a range."""
    tags: list[str]
    odometry: list[tuple[float, Odometry]]
    """With its times, in `seconds`."""
    inferred: Inferred | None
    """None if the targets are the truth, and not fitted to these ranges."""
    anchor: Indices
    """Indices into the channels."""
    seconds: Array
    """When each was measured, from the start of the log."""
    time_uncertainties: Array
    """How many seconds that may be off by."""
    ranges: Array
    places: Array
    """The anchors' positions, (N, 3)."""
    targets: Array
    """The true positions, (N, 3)."""
    mounts: Array
    """The tags' lever arms, in the robot's frame, (N, 3)."""
    yaws: Array
    """The true ones, unwrapped. NaN if they are not known."""

    def __len__(self) -> int:
        return len(self.ranges)

    @cached_property
    def members(self) -> list[Indices]:
        """The rows of each channel."""
        return [np.flatnonzero(self.anchor == index) for index in range(len(self.names))]

    @cached_property
    def links(self) -> Array:
        """From each range's anchor to its tag, (N, 3)."""
        arms = turned(self.mounts, np.nan_to_num(self.yaws)) if self.mounts.any() else 0.0
        return np.asarray(self.targets + arms - self.places)

    @cached_property
    def distances(self) -> Array:
        return lengths(self.links)

    @property
    def anchors(self) -> list[str]:
        return sorted(set(self.names))

    @cached_property
    def groups(self) -> Indices:
        """Each channel's index into `anchors`."""
        return np.array([self.anchors.index(name) for name in self.names], dtype=np.intp)

    def evenly_spaced(self, count: int) -> Indices:
        """Return at most so many rows."""
        count = min(count, len(self))
        return ((np.arange(count) + 0.5) * len(self) / count).astype(np.intp)

    def heights(self, settings: Settings) -> Array:
        """Return the target's heights, on the scale of `workspace.z`."""
        geo = settings.geo
        if geo.curved:
            return frame_at(*geo.datum).fixes(self.targets)[:, 2].round(3)
        return self.targets[:, 2]

    def where(self, keep: Mask) -> 'Samples':
        """Return these rows alone, without the channels that they leave empty."""
        columns = {field.name: getattr(self, field.name)[keep] for field in fields(self)[4:]}
        present, columns['anchor'] = np.unique(columns['anchor'], return_inverse=True)
        names, tags = ([each[index] for index in present] for each in (self.names, self.tags))
        return Samples(names, tags, self.odometry, self.inferred, **columns)

    def earlier(self, delay: float) -> 'Samples':
        """Return them with the anchors and the target where they were `delay` seconds before."""
        places = self.places.copy()
        for rows in self.members:
            places[rows] = _shifted(self.seconds[rows], places[rows], delay)
        poses = _shifted(self.seconds, np.column_stack([self.targets, self.yaws]), delay)
        return replace(self, places=places, targets=poses[:, :3], yaws=poses[:, 3])

    def fixed_positions(self) -> dict[str, object]:
        """Parameters for the anchors that never moved."""
        places = dict(zip(self.names, (self.places[rows] for rows in self.members), strict=True))
        still = {name: each[0] for name, each in places.items() if (each == each[0]).all()}
        return {f'anchors.{name}.position': place.tolist() for name, place in still.items()}


def provisional(given: Mapping[str, object]) -> Settings:
    """Settings that accept every range uncorrected, to read a log before it is fitted."""
    for cap, bound in (('noise.cap', 'noise.min'), ('odometry.cap', 'odometry.noise')):
        if cap in given and not any(name.endswith(bound) for name in given):
            raise InputError(f'parameter {cap} needs {bound}: give both, or neither')
    kept = {
        name: value
        for name, value in given.items()
        if not name.endswith(_FITTED) and name not in ('max_outliers', 'smoothing.size')
    }
    open_bounds = {'noise.min': -1, 'noise.max': 1, 'max_speed': 0, 'max_turn_rate': 0}
    open_bounds |= {'odometry.position_error': 0, 'odometry.yaw_error': 0}
    return parse({**open_bounds, 'workspace.z': [-MAX_METRES, MAX_METRES], **kept})


def pair(
    events: Iterable[Event],
    settings: Settings,
    truth: Truth,
    true_yaw: TrueYaw | None,
    notices: Notices,
) -> Samples:
    """Pair each range with its anchor's position, as the node would, and with the truth.

    A target's z is NaN if the truth has none.
    """
    tracker, table, start = Tracker(settings, notices), array.array('d'), None
    channels: dict[Link, int] = {}
    odometry: list[tuple[float, Odometry]] = []
    for now, item in events:
        start = now if start is None else start
        if isinstance(item, Odometry):
            span = tracker.intake.odometry(item, now)
            if span and not (odometry and (span.time - start) / SECOND <= odometry[-1][0]):
                odometry.append(((span.time - start) / SECOND, item))
        elif (entry := tracker.add(item, now)) and (target := truth(entry.when.time)):
            if math.isnan(target[2]) and settings.dimension == 3:
                raise InputError('the truth needs a z in 3D')
            when = (entry.when.time - start) / SECOND, entry.when.uncertainty / SECOND
            index = channels.setdefault(entry.link, len(channels))
            yaw = true_yaw(entry.when.time) if true_yaw else None
            table.extend((index, *when, entry.measured, math.nan if yaw is None else yaw))
            table.extend((*entry.place.position, *target, *settings.mount(entry.tag)))
    rows = np.frombuffer(table).reshape(-1, 14)
    rows = rows[rows[:, 1].argsort(kind='stable')]
    index, seconds, uncertainties, ranges, yaws = rows.T[:5]
    if (known := ~np.isnan(yaws)).any():
        yaws = np.interp(seconds, seconds[known], np.unwrap(yaws[known]))
    order = sorted(channels)
    anchor = np.array([order.index(c) for c in channels], dtype=np.intp)[index.astype(np.intp)]
    names, tags = [name for _, name in order], [tag for tag, _ in order]
    places, targets, mounts = np.hsplit(rows[:, 5:], 3)
    return Samples(
        names,
        tags,
        odometry,
        None,
        anchor,
        seconds,
        uncertainties,
        ranges,
        places,
        targets,
        mounts,
        yaws,
    )


def _shifted(seconds: Array, points: Array, delay: float) -> Array:
    return np.column_stack([np.interp(seconds - delay, seconds, axis) for axis in points.T])
