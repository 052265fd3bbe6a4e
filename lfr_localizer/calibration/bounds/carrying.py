"""The window of ranges that odometry carries, and its bound: with spikes, or with a cap."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lfr_localizer.calibration.bounds.allowance import Allowance
from lfr_localizer.calibration.bounds.capped import CappedShape, needs_of
from lfr_localizer.calibration.bounds.shapes import Interval
from lfr_localizer.calibration.bounds.updates import all_but
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, Mask
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.robot import OdometrySettings
from lfr_localizer.tracking.history.thinning import Thinning

_AGES = (1.5, 3.0, 6.0, 12.0)
_SPIKE_SHARES = (1 / 16, 1 / 5)
_LEAST_WINDOW, _MOST_WINDOW = 8, 48
_CAPS, _MOST_BY_BLOCK = (1.2, 2.5), {1: 48, 3: 96}
_HELD_PERCENT, _KEPT_PERCENT = 99.9, 99.5


@dataclass(frozen=True)
class Carrying:
    max_age: float
    window: int
    max_spikes: int = 0
    block: int = 1
    cap: float | None = None
    """In usual spreads."""

    def parameters(self) -> dict[str, object]:
        names = ('max_age', 'window', 'block' if self.cap else 'max_spikes')
        return {f'odometry.{name}': getattr(self, name) for name in names}


class Carried(NamedTuple):
    values: dict[str, object]
    exceeded: Indices
    """The samples at which the window breaks its bound."""


def carryings(samples: Samples, max_age: float | None, *, with_caps: bool) -> Iterator[Carrying]:
    """Those worth trying. `max_age` is the user's, if any."""
    duration = np.ptp(samples.seconds)
    usual = [age for age in _AGES if age == _AGES[0] or age <= duration / 5]
    for age in [max_age] if max_age else usual:
        count = age * len(samples) / duration
        window = int(np.clip(count, _LEAST_WINDOW, _MOST_WINDOW))
        yield from (Carrying(age, window, round(share * window)) for share in _SPIKE_SHARES)
        for block, most in _MOST_BY_BLOCK.items() if with_caps else ():
            if (window := int(min(count, most))) >= 2 * block * len(samples.names):
                yield from (Carrying(age, window, 0, block, cap) for cap in _CAPS)


def admitted(samples: Samples, rule: OdometrySettings) -> Indices:
    """The rows that would enter the window."""
    thinning, links = Thinning(), list(zip(samples.tags, samples.names, strict=True))
    rows = zip(samples.anchor.tolist(), samples.seconds.tolist(), strict=True)
    return np.flatnonzero([thinning.admits(links[c], round(t * SECOND), rule) for c, t in rows])


@dataclass(frozen=True)
class WindowFit:
    """Fits the bound of one window. Odometry widens each range by about `slack`, and that counts
    towards the `margin`."""

    samples: Samples
    errors: Array
    rule: OdometrySettings
    outliers: int
    seen: Mask
    margin: float
    slack: float
    allowance: Allowance

    def with_spikes(self) -> Carried:
        samples, rule, errors = self.samples, self.rule, self.errors
        shape, rows = Interval.around(errors[self.seen]), admitted(samples, rule)
        size = max(rule.window, 1)
        scores, groups = (
            sliding_window_view(np.pad(column[rows], (size - 1, 0)), size)
            for column in (shape.scores(errors), samples.groups[samples.anchor])
        )
        needs = all_but(scores.astype(float), rule.max_spikes)
        for group in np.unique(groups) if self.outliers else ():
            needs = np.minimum(needs, all_but(scores * (groups != group), rule.max_spikes))
        least = float(np.percentile(needs[self.seen[rows]], _HELD_PERCENT))
        stretch = max(self.margin * least - shape.stretch_by(self.slack), least)
        bound = shape.widened(stretch, self.allowance)
        stretch = min(bound.low / shape.low, bound.high / shape.high)
        return Carried({'odometry.noise': [bound.low, bound.high]}, rows[needs > stretch])

    def with_cap(self, cap: float) -> Carried:
        rows = admitted(self.samples, self.rule)
        medians, seen = self._medians(rows), self.seen[rows]
        shape = CappedShape.around(medians[seen], cap)
        plain = self._needs(rows, shape.costs(medians))[seen]
        worse = np.sign(medians) * np.maximum(self.margin * np.abs(medians) - self.slack, 0.0)
        needs = self._needs(rows, shape.costs(worse))[seen]
        terms = self.rule.window // self.rule.block
        stretch = max(np.percentile(needs, _HELD_PERCENT), np.percentile(plain, _KEPT_PERCENT), 1.0)
        bound = shape.widened(stretch, self.allowance, terms)
        values = {
            'odometry.noise': [float(bound.low), float(bound.high)],
            'odometry.cap': bound.cap,
        }
        return Carried(values, rows[self._needs(rows, bound.costs(medians)) > 1])

    def _medians(self, rows: Indices) -> Array:
        """Of the block that each of the admitted rows ends."""
        size, medians = self.rule.block, np.zeros(len(rows))
        for channel in np.unique(channels := self.samples.anchor[rows]):
            own = np.pad(self.errors[rows][channels == channel], (size - 1, 0))
            medians[channels == channel] = np.sort(sliding_window_view(own, size))[
                :, (size - 1) // 2
            ]
        return medians

    def _needs(self, rows: Indices, costs: Array) -> Array:
        """The stretch for the window that each of the rows ends, as the tracker cuts it up."""
        samples, rule, ends = self.samples, self.rule, np.arange(len(rows))
        seconds, sums = samples.seconds[rows], np.zeros((len(rows), len(samples.names)))
        starts = np.maximum(ends - rule.window + 1, seconds.searchsorted(seconds - rule.max_age))
        for channel in np.unique(samples.anchor[rows]):
            own = np.flatnonzero(samples.anchor[rows] == channel)
            first, last = own.searchsorted(starts), own.searchsorted(ends, side='right')
            for back in range(0, int((last - first).max()), rule.block):
                is_whole = last - back - rule.block >= first
                sums[:, channel] += is_whole * costs[own[(last - back - 1).clip(0)]]
        return needs_of(sums, samples.groups, self.outliers)
