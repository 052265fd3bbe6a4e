"""The unknowns in range = scale * distance + offset, at a delay, and their prior."""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.settings.model import Settings

SCALE, OFFSETS, DELAY = 0, slice(1, -1), -1
"""Where each is in a state."""
_USUAL_SCALE = 0.02
USUAL_DELAY = 0.02
"""Standard deviations, for a run that says nothing of them."""


class Terms:
    """A state of P unknowns: the scale, an offset for each anchor and tag, and the delay.

    Only sums of an anchor's offset and a tag's can be observed, so the first tag has none unless
    one is stated for it.
    """

    def __init__(self, samples: Samples, given: Collection[str], stated: Settings) -> None:
        anchors = samples.anchors
        tags = [
            tag
            for index, tag in enumerate(sorted(set(samples.tags)))
            if tag and (index > 0 or stated.tags[tag].range_offset)
        ]
        offsets = {f'anchors.{a}.range_offset': stated.anchor(a).range_offset for a in anchors}
        offsets |= {f'tags.{tag}.range_offset': stated.tags[tag].range_offset for tag in tags}
        self.names = ['range_scale', *offsets, 'input.delay']
        self.stated = np.array([stated.range_scale, *offsets.values(), 0.0])
        """The prior's mean. Its delay is 0, since the samples' times allow for the stated one."""
        self.is_uncertain = np.array([name not in given for name in self.names[:DELAY]] + [True])
        columns = [[name == anchor for name in samples.names] for anchor in anchors]
        columns += [[own == tag for own in samples.tags] for tag in tags]
        self.channel_offsets = np.array(columns, dtype=float).T
        """1 for each offset that applies to a channel, (M, P - 2)."""
        self.is_anchor_offset = np.arange(len(offsets)) < len(anchors)
        self._offset_deviation = 10 + float(np.median(np.abs(samples.ranges)))

    def residuals(self, state: Array, samples: Samples, distances: Array) -> Array:
        """Return each range minus what this state predicts for its true distance, (N,)."""
        offsets = (self.channel_offsets @ state[OFFSETS])[samples.anchor]
        return np.asarray(samples.ranges - state[SCALE] * distances - offsets)

    def jacobian(self, channels: Indices, distances: Array, rates: Array) -> sparse.csr_matrix:
        """Return that of N predicted ranges by the state, (N, P). `rates` are in m/s."""
        by_offsets = sparse.csr_matrix(self.channel_offsets)[channels]
        return sparse.hstack([distances[:, None], by_offsets, -rates[:, None]], format='csr')

    def prior_information(self, state: Array) -> Array:
        """Return the inverse covariance about `stated`, (P, P). A scale far from it widens it."""
        scale = max(_USUAL_SCALE, abs(state[SCALE] - self.stated[SCALE]) / 2)
        offsets = [self._offset_deviation] * len(self.is_anchor_offset)
        return np.diag(np.array([scale, *offsets, USUAL_DELAY]) ** -2)

    def covariance(self, information: Array) -> Array:
        """Return the inverse of `information`, with zeros for the parameters that were given."""
        result, block = np.zeros_like(information), np.ix_(self.is_uncertain, self.is_uncertain)
        result[block] = np.linalg.inv(information[block])
        return result
