"""The unknowns in range = scale * distance + offset, at a delay; and what to expect of them."""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.settings.model import Settings

SCALE, OFFSETS, DELAY = 0, slice(1, -1), -1
_USUAL_SCALE = 0.02
USUAL_DELAY = 0.02
"""Standard deviations, for a run that says nothing of them."""


class Terms:
    """P unknowns. The first tag's offset is taken into the anchors'."""

    def __init__(self, samples: Samples, given: Collection[str], stated: Settings) -> None:
        anchors, tags = samples.anchors, sorted(set(samples.tags))
        tags = [t for i, t in enumerate(tags) if t and (i or stated.tags[t].range_offset)]
        offsets = {f'anchors.{a}.range_offset': stated.anchor(a).range_offset for a in anchors}
        offsets |= {f'tags.{tag}.range_offset': stated.tags[tag].range_offset for tag in tags}
        self.names = ['range_scale', *offsets, 'input.delay']
        self.stated = np.array([stated.range_scale, *offsets.values(), 0.0])
        """The delay is what remains, since the samples' times allow for the stated one."""
        self.open = np.array([name not in given for name in self.names[:DELAY]] + [True])
        """Which are uncertain."""
        columns = [[name == a for name in samples.names] for a in anchors]
        columns += [[own == tag for own in samples.tags] for tag in tags]
        self.sums = np.array(columns, dtype=float).T
        """Which offsets each channel sums, (M, P - 2)."""
        self._any_offset = 10 + float(np.median(np.abs(samples.ranges)))
        self.of_anchors = np.arange(len(offsets)) < len(anchors)

    def errors(self, state: Array, samples: Samples, distances: Array) -> Array:
        offsets = (self.sums @ state[OFFSETS])[samples.anchor]
        return np.asarray(samples.ranges - state[SCALE] * distances - offsets)

    def slopes(self, channels: Indices, distances: Array, rates: Array) -> sparse.csr_matrix:
        """What each unknown adds to ranges whose distances grow at `rates`, (N, P)."""
        sums = sparse.csr_matrix(self.sums)[channels]
        return sparse.hstack([distances[:, None], sums, -rates[:, None]], format='csr')

    def precision(self, state: Array) -> Array:
        """Of the prior about `stated`, (P, P). A scale that proves to be far off widens its own."""
        scale = max(_USUAL_SCALE, abs(state[SCALE] - self.stated[SCALE]) / 2)
        return np.diag(
            np.array([scale, *[self._any_offset] * self.sums.shape[1], USUAL_DELAY]) ** -2
        )

    def covariance(self, information: Array) -> Array:
        """Zero for what was given."""
        result, block = np.zeros_like(information), np.ix_(self.open, self.open)
        result[block] = np.linalg.inv(information[block])
        return result
