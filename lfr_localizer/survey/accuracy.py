"""How far each anchor may be from where a layout puts it, and what would help most."""

import numpy as np

from lfr_localizer.core.arrays import Array, Mask, lengths
from lfr_localizer.survey.fit import spare_links
from lfr_localizer.survey.layout import EXACT_SPREAD, AnchorLayout

_DEVIATIONS, _OWN = 2.5, 2.5
_NOTICED, _LEAST_CHECKED = 3.5, 0.01
"""A bias is noticed once it leaves so many spreads of error. A link that the others check by less
than this share is taken to be checked by that much."""


class Accuracy:
    """In the frame that best fits the `datum` anchors, or turns about the only one."""

    def __init__(self, layout: AnchorLayout, datum: Mask) -> None:
        self._layout, count = layout, len(layout.points)
        self.size = float(lengths(np.ptp(layout.points, axis=0)))
        information = layout.information
        information[:-2, :-2] += np.eye(2 * count) / (2 * self.size + 1) ** 2  # a hinge is finite
        self._inverse, self._framing = np.linalg.inv(information), _framing(layout.points, datum)
        self._covariance = self._framing @ self._inverse[:-2, :-2] @ self._framing.T

    def by_noise(self) -> Array:
        """Some standard deviations; more of them, where few links show the spread."""
        count = len(self._layout.points)
        own = np.einsum('iaib->iab', self._covariance.reshape(count, 2, count, 2))
        deviations = _DEVIATIONS * (1 + 1 / (spare_links(self._layout) + 2))
        return np.asarray(deviations * np.sqrt(np.linalg.eigvalsh(own)[:, 1].clip(0)))

    def by_one_link(self) -> Array:
        """The most that one link moves it by the largest bias that could go unnoticed."""
        layout = self._layout
        slopes, weights = layout.slopes, layout.weights
        pulls = slopes @ self._inverse * weights[:, None]
        checked = (1 - np.asarray(slopes.multiply(pulls).sum(axis=1)).ravel()).clip(_LEAST_CHECKED)
        biases = _NOTICED * layout.spreads / np.sqrt(checked)
        shifts = (pulls[:, :-2] @ self._framing.T).reshape(len(biases), -1, 2)
        return np.asarray((lengths(shifts) * biases[:, None]).max(axis=0))

    def by_itself(self) -> float:
        """An error that all of a radio's links share, such as its own delay, only moves it."""
        return _OWN * float(self._layout.spreads.max())

    def best_to_tape(self) -> tuple[int, int] | None:
        """The two anchors whose exact distance would remove most variance."""
        network, points = self._layout.network, self._layout.points
        spans = points[:, None] - points
        along, shape = spans / (lengths(spans)[..., None] + 1e-9), (len(points), 2) * 2

        def of_each_distance(matrix: Array) -> Array:
            own = np.einsum('ija,iaib,ijb->ij', along, matrix.reshape(shape), along)
            cross = np.einsum('ija,iajb,ijb->ij', along, matrix.reshape(shape), along)
            return np.asarray(own + own.T - 2 * cross)

        gains = of_each_distance(self._covariance @ self._covariance)
        gains /= of_each_distance(self._covariance).clip(0) + EXACT_SPREAD**2
        gains *= network.graph(network.is_exact.astype(float)).toarray() == 0
        first, second = sorted(np.unravel_index(gains.argmax(), gains.shape))
        return (int(first), int(second)) if gains.max() > 0 else None


def _framing(points: Array, datum: Mask) -> Array:
    """The projection that takes a shift and a turn out of any motion of the points, (2N, 2N)."""
    spokes = points - points[datum].mean(axis=0)
    turn = (spokes[:, ::-1] * [-1, 1]).ravel()
    motions = np.column_stack([np.tile(np.eye(2), (len(points), 1)), turn])
    weighted = motions.T * (datum + 1e-6).repeat(2)
    return np.asarray(np.eye(points.size) - motions @ np.linalg.solve(weighted @ motions, weighted))
