"""The window of ranges that odometry carries, and a bound that all but a few of them keep."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.bounds.allowance import Allowance
from lfr_localizer.calibration.bounds.shapes import Interval
from lfr_localizer.calibration.bounds.updates import all_but
from lfr_localizer.calibration.reference.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, Mask
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.robot import Odometry
from lfr_localizer.tracking.history.carried import Turnstile

_AGES = (1.5, 3.0, 6.0, 12.0)
_SPIKE_SHARES = (1 / 16, 1 / 8, 1 / 4)
_LEAST_WINDOW, _MOST_WINDOW = 8, 48


@dataclass(frozen=True)
class Carrying:
    max_age: float
    window: int
    max_spikes: int

    def parameters(self) -> dict[str, object]:
        return {f'odometry.{name}': value for name, value in vars(self).items()}


def carryings(samples: Samples) -> Iterator[Carrying]:
    duration = np.ptp(samples.seconds)
    for age in _AGES:
        window = int(np.clip(age * len(samples) / duration, _LEAST_WINDOW, _MOST_WINDOW))
        if age == _AGES[0] or age <= duration / 5:
            yield from (Carrying(age, window, round(share * window)) for share in _SPIKE_SHARES)


def admitted(samples: Samples, rule: Odometry) -> Indices:
    """The rows that would enter the window."""
    turnstile, channels = Turnstile(rule), list(zip(samples.tags, samples.names, strict=True))
    rows = zip(samples.anchor.tolist(), samples.seconds.tolist(), strict=True)
    return np.flatnonzero([turnstile.admits(channels[c], round(t * SECOND)) for c, t in rows])


def fit_carried(
    samples: Samples,
    errors: Array,
    rule: Odometry,
    outliers: int,
    seen: Mask,
    margin: float,
    slack: float,
    allowance: Allowance,
) -> tuple[list[float], Indices]:
    """[low, high] for `odometry.noise`, and the samples at which the window breaks it.

    The odometry widens each range by about `slack`, and that counts towards the `margin`.
    """
    shape, rows, size = Interval.around(errors[seen]), admitted(samples, rule), max(rule.window, 1)
    scores, groups = (
        np.lib.stride_tricks.sliding_window_view(np.pad(column[rows], (size - 1, 0)), size)
        for column in (shape.scores(errors), samples.groups[samples.anchor])
    )
    needs = all_but(scores.astype(float), rule.max_spikes)
    for group in np.unique(groups) if outliers else ():
        needs = np.minimum(needs, all_but(scores * (groups != group), rule.max_spikes))
    least = float(np.percentile(needs[seen[rows]], 99.9))
    stretch = max(margin * least - shape.stretch_by(slack), least)
    bound = shape.widened(stretch, allowance)
    return [bound.low, bound.high], rows[
        needs > min(bound.low / shape.low, bound.high / shape.high)
    ]
