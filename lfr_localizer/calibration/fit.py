"""Choose parameters from ranges whose true distances are known. docs/bounds.md gives the rule."""

import array
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import least_squares

from lfr_localizer.core.arrays import Array, Indices, lengths
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.logs.log import Event
from lfr_localizer.logs.truth import Truth
from lfr_localizer.notices import Notices
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse
from lfr_localizer.tracking.tracker import Tracker

MARGIN = 1.15
MIN_RANGES, MAX_RANGES = 40, 1_000_000
_CENTRAL_PERCENT = 95
_HELD_PERCENT = 99.9
_LEAST_BOUND = 0.005
_MOST_SCALE = 2.0
_SPEED_SECONDS = 0.25


@dataclass(frozen=True)
class Samples:
    """N uncorrected ranges, in order of time."""

    names: list[str]
    anchor: Indices
    """Indices into `names`."""
    seconds: Array
    ranges: Array
    places: Array
    """The anchors' positions, (N, 3)."""
    targets: Array
    """The true positions, (N, 3)."""

    def half(self, second: bool) -> 'Samples':
        middle = len(self.ranges) // 2
        rows = slice(middle, None) if second else slice(middle)
        present, anchor = np.unique(self.anchor[rows], return_inverse=True)
        columns = (self.seconds, self.ranges, self.places, self.targets)
        return Samples([self.names[i] for i in present], anchor, *(each[rows] for each in columns))

    def fixed_positions(self) -> dict[str, object]:
        """Parameters for the anchors that never moved."""
        places = {name: self.places[self.anchor == index] for index, name in enumerate(self.names)}
        still = {name: each[0] for name, each in places.items() if (each == each[0]).all()}
        return {f'anchors.{name}.position': place.tolist() for name, place in still.items()}


def provisional(given: Mapping[str, object]) -> Settings:
    """Settings that accept every range uncorrected, to read a log before it is fitted."""
    kept = {
        name: value
        for name, value in given.items()
        if not name.endswith(('range_scale', 'range_offset', 'noise.min', 'noise.max'))
        and name not in ('noise.shape', 'noise.anchors', 'max_outliers')
    }
    open_bounds = {'noise.min': -1, 'noise.max': 1, 'max_speed': 0}
    return parse({**open_bounds, 'workspace.z': [-MAX_METRES, MAX_METRES], **kept})


def pair(events: Iterable[Event], settings: Settings, truth: Truth, notices: Notices) -> Samples:
    """Pair each range with its anchor's position, as the node would, and with the truth."""
    tracker, table = Tracker(settings, notices), array.array('d')
    names: dict[str, int] = {}
    height = sum(settings.workspace.z) / 2
    for now, item in events:
        entry = tracker.add(item, now)
        if entry and (target := truth(entry.when.time)):
            if math.isnan(target[2]) and settings.dimension == 3:
                raise InputError('the truth needs a z in 3D')
            index = names.setdefault(entry.anchor, len(names))
            row = index, entry.when.time / SECOND, entry.measured
            z = height if math.isnan(target[2]) else target[2]
            table.extend((*row, *entry.place.position, *target[:2], z))
    rows = np.frombuffer(table).reshape(-1, 9)
    rows = rows[rows[:, 1].argsort(kind='stable')]
    anchor = rows[:, 0].astype(np.intp)
    return Samples(list(names), anchor, rows[:, 1], rows[:, 2], rows[:, 3:6], rows[:, 6:])


def fit(samples: Samples, given: Mapping[str, object], stated: Settings) -> dict[str, object]:
    """Complete the `given` parameters, whose values `stated` holds."""
    scale, offsets = _corrections(samples, given, stated)
    fitted: dict[str, object] = {'range_scale': scale}
    for name, offset in zip(samples.names, offsets.tolist(), strict=True):
        fitted[f'anchors.{name}.range_offset'] = offset

    count, dimension = len(samples.names), stated.dimension
    outliers = min(max(count // 5, 1), 3) if count >= dimension + 2 else 0
    outliers = stated.max_outliers if 'max_outliers' in given else outliers
    speed = stated.max_speed if 'max_speed' in given else _speed(samples, dimension)
    fitted |= {'max_outliers': outliers, 'max_speed': speed}

    heights = samples.targets[:, 2]
    if dimension == 2 and (heights.any() or samples.places[:, 2].any()):
        spare = 0.05 + (MARGIN - 1) * np.ptp(heights)
        fitted['workspace.z'] = [
            -_round_up(spare - heights.min()),
            _round_up(heights.max() + spare),
        ]
    if not stated.noise.shape:
        corrected = (samples.ranges - offsets[samples.anchor]) / scale
        fitted['noise.min'], fitted['noise.max'] = _bounds(samples, corrected, outliers, speed)
    return {**fitted, **given}


def _corrections(
    samples: Samples, given: Mapping[str, object], stated: Settings
) -> tuple[float, Array]:
    """Fit range = scale * distance + offset, with a loss that spikes cannot pull."""
    distances, anchor = lengths(samples.targets - samples.places), samples.anchor
    free = np.array([name not in given for name in _correction_names(samples)])
    start = np.array([stated.range_scale, *(stated.anchor(n).range_offset for n in samples.names)])
    excess = samples.ranges - start[0] * distances
    groups = [anchor == index for index in range(len(samples.names))]
    start[1:] = np.where(free[1:], [np.median(excess[group]) for group in groups], start[1:])
    scatter = max(1.5 * float(np.median(np.abs(excess - start[1:][anchor]))), 1e-3)
    # Offsets alone explain a target whose distances hardly change.
    free[0] &= max(np.ptp(distances[group]) for group in groups) > 10 * scatter

    ones = sparse.csr_matrix((np.ones(len(anchor)), (np.arange(len(anchor)), anchor)))
    design = sparse.hstack([distances[:, None], ones]).tocsc()
    if free.any():
        residuals, jacobian = design @ start - samples.ranges, design[:, free].tocsr()
        start[free] += least_squares(
            lambda step: residuals + jacobian @ step,
            np.zeros(free.sum()),
            lambda _: jacobian.copy(),
            loss='soft_l1',
            f_scale=scatter,
            x_scale='jac',
        ).x
    ratio = start[0] if free[0] else np.median(samples.ranges) / max(np.median(distances), 1e-3)
    if 'range_scale' not in given and not 1 / _MOST_SCALE < ratio < _MOST_SCALE:
        raise InputError(
            f'the ranges are {ratio:.4g} times the true distances; check --range-unit, the '
            "anchors' positions and --truth-offset, or give -p range_scale:=1 if that is an offset"
        )
    rounded = np.where(free, start.round(4), start)
    return float(rounded[0]), rounded[1:]


def _correction_names(samples: Samples) -> list[str]:
    return ['range_scale', *(f'anchors.{name}.range_offset' for name in samples.names)]


def _speed(samples: Samples, dimension: int) -> float:
    """The fastest that the truth moves, over long enough for its own jitter not to count."""
    later = np.searchsorted(samples.seconds, samples.seconds + _SPEED_SECONDS)
    now = np.nonzero(later < len(later))[0]
    steps = lengths((samples.targets[later[now]] - samples.targets[now])[:, :dimension])
    speeds = steps / (samples.seconds[later[now]] - samples.seconds[now])
    return _round_up(MARGIN * speeds.max(initial=0.0))


def _bounds(samples: Samples, ranges: Array, outliers: int, speed: float) -> tuple[float, float]:
    """The central errors, stretched until nearly every update holds the truth, plus a margin."""
    errors = ranges - lengths(samples.targets - samples.places)
    low, high = np.percentile(errors, [50 - _CENTRAL_PERCENT / 2, 50 + _CENTRAL_PERCENT / 2])
    low, high = min(low, -_LEAST_BOUND), max(high, _LEAST_BOUND)

    # The stretch that each update needs, for its worst anchors in turn.
    worst = np.zeros((outliers + 1, len(ranges)))
    for index in range(len(samples.names)):
        latest = np.maximum.accumulate(
            np.where(samples.anchor == index, np.arange(len(ranges)), -1)
        )
        error = ranges[latest] - lengths(samples.targets - samples.places[latest])
        travel = speed * (samples.seconds - samples.seconds[latest])
        need = np.maximum((error - travel) / high, (error + travel) / low) * (latest >= 0)
        worst = np.sort(np.vstack([worst, need]), axis=0)[1:]
    stretch = MARGIN * max(np.percentile(worst[0], _HELD_PERCENT), 1.0)
    return -_round_up(-stretch * low), _round_up(stretch * high)


def _round_up(value: float) -> float:
    return math.ceil(1000 * value) / 1000
