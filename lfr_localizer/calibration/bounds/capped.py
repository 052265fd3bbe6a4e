"""The shape of a capped bound. Its cap stays the same in metres as it is stretched."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.bounds.allowance import Allowance
from lfr_localizer.calibration.bounds.motion import round_up
from lfr_localizer.calibration.bounds.updates import Updates
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.core.constraints.capped import costs
from lfr_localizer.settings.model import Settings

_LEAST_SPREAD = 0.003
_USUAL_PERCENT = 90


@dataclass(frozen=True)
class CappedShape:
    low: Array
    """For each channel, (M,); or one for all."""
    high: Array
    cap: float

    @classmethod
    def around(cls, errors: Array, cap: float) -> 'CappedShape':
        """The usual spread on each side."""
        sides = (np.append(side[side > 0], 0.0) for side in (-errors, errors))
        low, high = (np.array(max(1.5 * np.median(side), _LEAST_SPREAD)) for side in sides)
        return cls(-low, high, cap)

    @classmethod
    def fit(cls, updates: Updates, cap: float) -> 'CappedShape':
        """Each anchor's own spreads, drawn half way to those of all."""
        errors, bounded, groups = updates.errors, updates.bounded, updates.groups
        common = cls.around(errors[bounded], cap)
        own = [cls.around(errors[bounded & (groups == g)], cap) for g in range(groups.max() + 1)]
        low = np.hypot([each.low for each in own], common.low) / np.sqrt(2)
        high = np.hypot([each.high for each in own], common.high) / np.sqrt(2)
        return cls(-low[groups], high[groups], cap)

    def costs(self, errors: Array) -> Array:
        return costs(errors, self.low, self.high, self.cap)

    def stretch_by(self, metres: float) -> float:
        return metres * float(np.sqrt((4 / (self.high - self.low) ** 2).sum()))

    def needs(self, updates: Updates, outliers: int) -> Array:
        return needs_of(self.costs(updates.errors), updates.groups, outliers)

    def with_room(self, stretch: float, needs: Array, terms: int) -> float:
        """A stretch that lets so many more terms be blocked in a usual update."""
        usual = float(np.percentile(needs, _USUAL_PERCENT))
        return max(stretch, float(np.hypot(usual, self.cap * np.sqrt(terms))))

    def widened(
        self, stretch: float, allowance: Allowance, terms: int | None = None
    ) -> 'CappedShape':
        """Every term has the allowance's error, but at one standard deviation and not several."""
        gain = np.sqrt(max((terms or self.low.size) / 4, 1.0))
        each = np.vectorize(lambda end: round_up(gain * allowance.widened(stretch * end / gain)))
        share = np.clip(np.floor(1000 * self.cap / stretch) / 1000, 1e-3, 1.0)
        return CappedShape(-each(-self.low), each(self.high), float(share))

    def parameters(self, samples: Samples, stated: Settings) -> dict[str, object]:
        """An anchor that was not heard is taken to be as bad as the worst."""
        values = {'noise.cap': self.cap, 'noise.min': self.low.min(), 'noise.max': self.high.max()}
        for name, low, high in zip(samples.names, self.low, self.high, strict=True):
            values |= {f'anchors.{name}.noise.min': low, f'anchors.{name}.noise.max': high}
        return {name: float(value) for name, value in values.items()}


def needs_of(by_channel: Array, groups: Indices, outliers: int) -> Array:
    """The stretch that holds each row of (U, M) costs, but for the worst anchors."""
    by_anchor = by_channel @ (groups[:, None] == np.unique(groups))
    kept = np.sort(by_anchor, axis=1)[:, : max(by_anchor.shape[1] - outliers, 0)]
    return np.asarray(np.sqrt(kept.sum(axis=1)))
