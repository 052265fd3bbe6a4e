"""Compare odometry with the truth: the yaw that it implies, and bounds on its errors."""

import math
from itertools import pairwise

import numpy as np

from lfr_localizer.calibration.motion.limits import round_up
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, Mask, lengths, turned
from lfr_localizer.errors import InputError
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.robot import OdometrySettings
from lfr_localizer.tracking.motion.jumps import is_jump

_LAGS = np.array([1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1])
_LEAST_POSES, _MOST_ENDS = 10, 4000
_ALIGNED_SECONDS = 5.0
_LEAST_METRES, _LEAST_RADIANS = 0.005, 0.01
_HELD_PERCENT = 99.5
_MARGIN, _JITTER = 1.25, 1.5
_FASTEST_TURN = 20.0
_PARAMETERS = (
    ('position_error', 'position_drift', 'path_share'),
    ('yaw_error', 'yaw_drift', 'turn_share'),
)
_HIDDEN = (0.02, 0.0, 0.05), (0.05, 0.005, 0.05)
"""What is added to those where the path was fitted to the odometry, and so shares its errors."""


class Wheels:
    """The odometry at the time of each sample."""

    def __init__(self, samples: Samples, speed: float, dimension: int) -> None:
        usable = [(t, p) for t, p in samples.odometry if math.isfinite(sum(p.position) + p.yaw)]
        table = np.array([(t, *p.position, p.yaw) for t, p in usable]).reshape(-1, 5)
        if len(table) < _LEAST_POSES:
            raise InputError(
                f'only {len(table)} poses of the odometry are usable; {_LEAST_POSES} are needed'
            )
        times, positions, yaws = table[:, 0], table[:, 1:4], np.unwrap(table[:, 4])
        positions[:, dimension:] = 0
        gaps, turns = np.diff(times), np.abs(np.diff(yaws))
        paths = lengths(np.diff(positions, axis=0))
        self.max_gap = round_up(max(4 * float(np.median(gaps)), 0.25))
        self.period = round_up(_JITTER * float(np.median(gaps)))
        lenient = OdometrySettings(position_error=0.05, yaw_error=0.05, max_gap=self.max_gap)
        rule = Settings(
            dimension=dimension, max_speed=2 * speed, max_turn_rate=_FASTEST_TURN, odometry=lenient
        )
        broken = (gaps > self.max_gap) | [
            is_jump(a, b, t - s, rule) for (s, a), (t, b) in pairwise(usable)
        ]
        rates = (turns / np.maximum(gaps, 0.02))[~broken]
        self.turn_rate = float(np.percentile(np.append(rates, 0.0), 99.9))

        def at_samples(values: Array) -> Array:
            return np.asarray(np.interp(samples.seconds, times, values))

        self.positions = np.column_stack([at_samples(axis) for axis in positions.T])
        self.yaws = at_samples(yaws)
        self.path, self.turning = (at_samples(np.append(0, x.cumsum())) for x in (paths, turns))
        self._stretch = np.interp(
            samples.seconds, times, np.append(0, broken.cumsum()), np.nan, np.nan
        )
        if np.mean(self._stretch % 1 == 0) < 0.5:
            raise InputError(
                'the odometry is missing or jumps during most of the ranges; check its clock and '
                'its unit'
            )
        self._seconds, self._dimension = samples.seconds, dimension

    def pairs(self, ends: Indices, lags: Array) -> tuple[Indices, Indices]:
        """Rows `lags` seconds before `ends`, and those ends, where odometry is unbroken."""
        starts = np.searchsorted(self._seconds, self._seconds[ends, None] - lags)
        starts, ends = np.minimum(starts, len(self._seconds) - 1).ravel(), ends.repeat(len(lags))
        whole = self.is_unbroken(starts, ends)
        return starts[whole], ends[whole]

    def is_unbroken(self, starts: Indices, ends: Indices) -> Mask:
        return np.asarray(self._stretch[starts] == self._stretch[ends])

    @property
    def turned(self) -> Array:
        """Its yaw since the start, without its jumps."""
        rows = np.arange(len(self.yaws))
        return np.append(0, (np.diff(self.yaws) * self.is_unbroken(rows[:-1], rows[1:])).cumsum())

    def implied_yaws(self, samples: Samples) -> Array:
        """Its own, plus the turn that lays its path around each sample on the truth's."""
        starts, ends = self.pairs(np.arange(len(samples)), _ALIGNED_SECONDS * np.linspace(-1, 1, 8))
        true, own = (
            (at[ends] - at[starts])[:, :2] @ [1, 1j] for at in (samples.targets, self.positions)
        )
        votes = true * own.conj()
        sums = [np.bincount(ends, part, len(samples)) for part in (votes.imag, votes.real)]
        strength = np.hypot(*sums)
        moving = strength >= 0.1 * np.percentile(strength, 90)
        skews = np.interp(
            samples.seconds, samples.seconds[moving], np.unwrap(np.arctan2(*sums)[moving])
        )
        return np.asarray(self.yaws + skews)

    def fit(self, samples: Samples, horizon: float) -> dict[str, object]:
        """Return parameters that bound its errors over any time of up to `horizon` seconds."""
        starts, ends = self.pairs(
            np.arange(len(samples))[:: 1 + len(samples) // _MOST_ENDS], horizon * _LAGS
        )
        true = turned(samples.targets[ends] - samples.targets[starts], -samples.yaws[ends])
        own = turned(self.positions[ends] - self.positions[starts], -self.yaws[ends])
        skews, seconds = samples.yaws - self.yaws, self._seconds[ends] - self._seconds[starts]
        kinds = (
            (lengths((true - own)[:, : self._dimension]), self.path, _LEAST_METRES),
            (np.abs(skews[ends] - skews[starts]), self.turning, _LEAST_RADIANS),
        )
        values: dict[str, object] = {'odometry.max_age': horizon}
        for names, hidden, (errors, amounts, least) in zip(
            _PARAMETERS, _HIDDEN, kinds, strict=True
        ):
            terms = np.column_stack([np.ones(len(ends)), seconds, amounts[ends] - amounts[starts]])
            weights = _MARGIN * _envelope(terms, errors, least)
            weights += np.multiply(hidden, samples.inferred is not None)
            values |= {f'odometry.{n}': round_up(w) for n, w in zip(names, weights, strict=True)}
        return values | {'odometry.max_gap': self.max_gap, 'odometry.period': self.period}


def _envelope(terms: Array, errors: Array, least: float) -> Array:
    """Weights for (N, 3) terms whose sum is over nearly all the errors, and least on average."""
    mixes = np.array([(a, b, 10 - a - b) for a in range(1, 11) for b in range(11 - a)])
    candidates = mixes / (terms.mean(axis=0) + 1e-9) * terms.any(axis=0)
    needs = np.maximum(errors - least, 0.0) / (candidates @ terms.T)
    stretches = np.percentile(needs, _HELD_PERCENT, axis=1)
    return np.asarray(stretches.min() * candidates[stretches.argmin()] + [least, 0, 0])
