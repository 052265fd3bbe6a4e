"""The unknowns in range = scale * |link - shift| + offset, at a delay, and their prior.

A link runs from an anchor's stated position to the tag, and a shift is that position's error.
"""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Indices, lengths
from lfr_localizer.settings.model import Settings

SCALE, DELAY = 0, -1
"""Where each is in a state."""
_USUAL_SCALE = 0.02
USUAL_DELAY = 0.02
USUAL_OFFSET = 0.07
"""Standard deviations, for a run that says nothing of them. The last is among like radios."""
_DEVIATIONS_IN_AN_ERROR = 3.0
"""An anchor's `position_error` is taken as so many standard deviations along each axis."""


class Terms:
    """A state of P unknowns: the scale, the offsets, the shifts and the delay.

    Each anchor and tag has an offset. Only their sums can be observed, so the first tag has none
    unless one is stated for it. Each anchor that has a `position_error` has a shift.
    """

    def __init__(self, samples: Samples, given: Collection[str], stated: Settings) -> None:
        anchors = samples.anchors
        tags = [
            tag
            for index, tag in enumerate(sorted(set(samples.tags)))
            if tag and (index > 0 or stated.tags[tag].range_offset)
        ]
        self.shifted = [name for name in anchors if stated.position_error(name)]
        offsets = {f'anchors.{name}.range_offset': stated.offset(name) for name in anchors}
        offsets |= {f'tags.{tag}.range_offset': stated.tags[tag].range_offset for tag in tags}
        shifts = {f'{axis} of {name}': 0.0 for axis in 'xyz' for name in self.shifted}

        self.names = ['range_scale', *offsets, *shifts, 'input.delay']
        self.offsets = slice(1, 1 + len(offsets))
        """Where they are in a state."""
        self.stated = np.array([stated.range_scale, *offsets.values(), *shifts.values(), 0.0])
        """The prior's mean. Its delay is 0, since the samples' times allow for the stated one."""
        self.is_uncertain = np.array([name not in given for name in self.names[:DELAY]] + [True])
        self.is_anchor_offset = np.arange(len(offsets)) < len(anchors)
        self.channel_offsets = np.hstack(
            [_indicators(samples.names, anchors), _indicators(samples.tags, tags)]
        )
        """1 for each offset that applies to a channel, (M, offsets)."""
        self._channel_shifts = _indicators(samples.names, self.shifted)

        any_offset = 10 + float(np.median(np.abs(samples.ranges)))
        of_shifts = [stated.position_error(name) / _DEVIATIONS_IN_AN_ERROR for name in self.shifted]
        self._deviations = [*[any_offset] * len(offsets), *of_shifts * 3, USUAL_DELAY]

    def shifts(self, states: Array) -> Array:
        """Return those of the S `shifted` anchors in states of shape (..., P), as (..., S, 3)."""
        flat = states[..., self.offsets.stop : DELAY]
        return flat.reshape(*flat.shape[:-1], 3, len(self.shifted)).swapaxes(-1, -2)

    def shifted_links(self, states: Array, channels: Indices, links: Array) -> Array:
        """Return N links from where the states put their anchors, (..., N, 3)."""
        return np.asarray(links - (self._channel_shifts @ self.shifts(states))[..., channels, :])

    def predicted(self, states: Array, channels: Indices, links: Array) -> Array:
        """Return the ranges that the states predict along N links, (..., N)."""
        distances = lengths(self.shifted_links(states, channels, links))
        offsets = (states[..., self.offsets] @ self.channel_offsets.T)[..., channels]
        return np.asarray(states[..., SCALE, None] * distances + offsets)

    def residuals(self, state: Array, samples: Samples) -> Array:
        """Return each range minus what this state predicts for it, (N,)."""
        return samples.ranges - self.predicted(state, samples.anchor, samples.links)

    def jacobian(self, state: Array, samples: Samples, rates: Array) -> sparse.csr_matrix:
        """Return that of the predicted ranges by the state, (N, P). `rates` are in m/s."""
        links = self.shifted_links(state, samples.anchor, samples.links)
        distances = lengths(links)[:, None]
        by_offsets = sparse.csr_matrix(self.channel_offsets)[samples.anchor]
        own_shift = sparse.csr_matrix(self._channel_shifts)[samples.anchor]
        inward = -state[SCALE] * links / (distances + 1e-9)
        by_shifts = [sparse.diags(along) @ own_shift for along in inward.T]
        return sparse.hstack([distances, by_offsets, *by_shifts, -rates[:, None]], format='csr')

    def prior_information(self, state: Array) -> Array:
        """Return the inverse covariance about `stated`, (P, P). A scale far from it widens it."""
        scale = max(_USUAL_SCALE, abs(state[SCALE] - self.stated[SCALE]) / 2)
        return np.diag(np.array([scale, *self._deviations]) ** -2)

    def moves_of_frame(self, samples: Samples) -> Array:
        """Return the states that slide all the anchors along x and y, or turn them, (3, P)."""
        places = dict(
            zip(samples.names, (samples.places[rows[0]] for rows in samples.members), strict=True)
        )
        spokes = np.array([places[name] for name in self.shifted])
        x, y, _ = (spokes - spokes.mean(axis=0)).T
        one, zero = np.ones_like(x), np.zeros_like(x)
        moves = np.zeros((3, len(self.names)))
        moves[:, self.offsets.stop : DELAY] = np.block(
            [[one, zero, zero], [zero, one, zero], [-y, x, zero]]
        )
        return moves

    def covariance(self, information: Array) -> Array:
        """Return the inverse of `information`, with zeros for the parameters that were given."""
        result, block = np.zeros_like(information), np.ix_(self.is_uncertain, self.is_uncertain)
        result[block] = np.linalg.inv(information[block])
        return result


def _indicators(names: list[str], columns: list[str]) -> Array:
    """Return 1 where a row's name is its column's, and 0 elsewhere."""
    return np.array([[name == column for column in columns] for name in names], dtype=float)
