"""How fast and how high the truth goes."""

import math

import numpy as np

from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, lengths
from lfr_localizer.settings.model import Settings

_MARGIN, _MARGIN_WITHOUT_TRUTH = 1.15, 1.4
_SPEED_SECONDS = 0.25
_TURN_MARGIN, _LEAST_TURN_RATE = 1.5, 0.2


def round_up(value: float) -> float:
    return math.ceil(1000 * value) / 1000


def steps(samples: Samples, seconds: float, dimension: int) -> tuple[Indices, Indices, Array]:
    """Pairs of rows at least so far apart in time, and how far the target moved between them."""
    later = np.searchsorted(samples.seconds, samples.seconds + seconds)
    now = np.flatnonzero(later < len(later))
    moves = (samples.targets[later[now]] - samples.targets[now])[:, :dimension]
    return now, later[now], lengths(moves)


def top_speed(
    samples: Samples, dimension: int, percentile: float = 100, over: float = _SPEED_SECONDS
) -> float:
    """Measured over long enough for the truth's own jitter not to count."""
    first, last, metres = steps(samples, over, dimension)
    speeds = metres / (samples.seconds[last] - samples.seconds[first])
    return float(np.percentile(speeds, percentile)) if len(speeds) else 0.0


def fit_motion(samples: Samples, stated: Settings, odometry_turn_rate: float) -> dict[str, object]:
    """`max_speed`; a robot's `max_turn_rate`; and in 2D `workspace.z`, unless all is at z = 0."""
    dimension = stated.dimension
    margin = _MARGIN_WITHOUT_TRUTH if samples.inferred else _MARGIN
    fitted: dict[str, object] = {'max_speed': round_up(margin * top_speed(samples, dimension))}
    if samples.odometry or samples.mounts[:, :2].any():
        first, last, _ = steps(samples, _SPEED_SECONDS, dimension)
        rates = np.abs(samples.yaws[last] - samples.yaws[first]) / (
            samples.seconds[last] - samples.seconds[first]
        )
        fastest = max(
            np.percentile(np.append(rates, 0.0), 99.9), odometry_turn_rate, _LEAST_TURN_RATE
        )
        fitted['max_turn_rate'] = round_up(_TURN_MARGIN * fastest)
    heights = samples.heights(stated)
    if dimension == 2 and (heights.any() or samples.places[:, 2].any()):
        spare = 0.05 + (_MARGIN - 1) * np.ptp(heights)
        fitted['workspace.z'] = [-round_up(spare - heights.min()), round_up(heights.max() + spare)]
    return fitted
