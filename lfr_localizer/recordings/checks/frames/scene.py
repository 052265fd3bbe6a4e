"""A sample of a run, with all that each source says of each range."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.decoding.readings import SECOND, Odometry, Reading
from lfr_localizer.recordings.checks.rounds import with_places
from lfr_localizer.recordings.log import Event
from lfr_localizer.recordings.truth import TrueYaw, Truth
from lfr_localizer.settings.model import Settings

_MOST_EVENTS, _LEAST_RANGES = 60_000, 20
_ROUNDS, _MOST_IN_ROUND = 32, 24
_STRETCHES, _IN_STRETCH, _STRETCH_SECONDS = 8, 32, (6.0, 24.0)
_INSTANT = SECOND // 10


@dataclass(frozen=True)
class Scene:
    """N corrected ranges. A pose is x, y, z and the yaw, each NaN where it is not known."""

    settings: Settings
    anchors: Array
    """Ids, (N,), as are the tags."""
    tags: Array
    channels: Indices
    ranges: Array
    places: Array
    mounts: Array
    truth: Array
    velocities: Array
    """The true ones, (N, 3)."""
    odometry: Array
    rounds: Indices
    """Rows of nearly one moment, (B, R)."""
    stretches: list[Indices]
    """The same, spread over some seconds and over many."""
    jitter: float
    """Metres of error that no frame can explain."""

    @property
    def has_truth(self) -> bool:
        return not np.isnan(self.truth).all()

    @property
    def has_odometry(self) -> bool:
        return not np.isnan(self.odometry).all()


def sample_scene(
    events: Iterable[Event], settings: Settings, truth: Truth | None, true_yaw: TrueYaw | None
) -> Scene | None:
    """Return a scene from the start of a log, or None if that is too short to judge."""
    start = list(itertools.islice(events, _MOST_EVENTS))
    only = next(iter(settings.tags)) if len(settings.tags) == 1 else ''
    found = [
        (time, item._replace(tag=(item.tag or only) if settings.tags else ''), at)
        for time, item, at in with_places(start, settings)
        if not settings.tags or (item.tag or only) in settings.tags
    ]
    if len(found) < _LEAST_RANGES:
        return None
    seconds = np.array([(time - found[0][0]) / SECOND for time, *_ in found])
    labels: dict[tuple[str, str], int] = {}
    channels = np.array([labels.setdefault((r.anchor, r.tag), len(labels)) for _, r, _ in found])
    ranges = np.array([r.range - settings.offset(r.anchor, r.tag) for _, r, _ in found])
    second_differences = [np.diff(ranges[channels == each], 2) for each in labels.values()]

    batches = [
        _rounds(len(found), len(labels)),
        *(_stretches(seconds, s) for s in _STRETCH_SECONDS),
    ]
    rows = np.unique(np.concatenate([each.ravel() for each in batches]))
    times = [found[row][0] - round(settings.input.delay * SECOND) for row in rows]
    readings: list[Reading] = [found[row][1] for row in rows]
    poses, later = (
        _true_poses([t + step for t in times], truth, true_yaw) for step in (0, _INSTANT)
    )
    return Scene(
        settings,
        np.array([each.anchor for each in readings]),
        np.array([each.tag for each in readings]),
        channels[rows],
        ranges[rows] / settings.range_scale,
        np.array([found[row][2] for row in rows], dtype=float),
        np.array([settings.mount(each.tag) for each in readings]),
        poses,
        np.nan_to_num(later - poses)[:, :3] * SECOND / _INSTANT,
        _odometry(times, start),
        rows.searchsorted(batches[0]),
        [rows.searchsorted(each) for each in batches[1:]],
        typical(np.concatenate([[0.0], *second_differences])) / math.sqrt(6),
    )


def typical(errors: Array) -> float:
    """Return the squared mean root size. Spikes hardly raise it, but one wrong anchor does."""
    return float(typical_of_each(errors.ravel()))


def typical_of_each(rows: Array) -> Array:
    return np.asarray(np.sqrt(np.abs(rows)).mean(axis=-1) ** 2)


def _rounds(count: int, channels: int) -> Indices:
    width = min(max(channels, 4), _MOST_IN_ROUND, count)
    return np.linspace(0, count - width, _ROUNDS).astype(np.intp)[:, None] + np.arange(width)


def _stretches(seconds: Array, duration: float) -> Indices:
    """Return rows over stretches of time. They are random, so as to favour no anchor."""
    first = np.linspace(0, seconds.searchsorted(seconds[-1] - duration), _STRETCHES).astype(np.intp)
    last = seconds.searchsorted(seconds[first] + duration, side='right')
    shares = np.sort(np.random.default_rng(0).random((_STRETCHES, _IN_STRETCH)))
    return np.asarray(first[:, None] + (shares * (last - first)[:, None]).astype(np.intp))


def _true_poses(times: list[int], truth: Truth | None, true_yaw: TrueYaw | None) -> Array:
    positions = [(truth(time) if truth else None) or (math.nan,) * 3 for time in times]
    yaws = np.array([true_yaw(time) if true_yaw else None for time in times], dtype=float)
    return np.column_stack([positions, yaws])


def _odometry(times: list[int], events: list[Event]) -> Array:
    rows = [
        ((t - times[0]) / SECOND, *o.position, o.yaw) for t, o in events if isinstance(o, Odometry)
    ]
    table = np.array([row for row in rows if math.hypot(*row) < 1e12]).reshape(-1, 5)
    if not len(table):
        return np.full((len(times), 4), np.nan)
    table[:, 4] = np.unwrap(table[:, 4])
    seconds = [(time - times[0]) / SECOND for time in times]
    return np.column_stack(
        [np.interp(seconds, table[:, 0], c, np.nan, np.nan) for c in table.T[1:]]
    )
