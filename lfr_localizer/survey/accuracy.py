"""How far each anchor may be from where a layout puts it, and what would help most."""

import numpy as np

from lfr_localizer.core.arrays import Array, Mask, lengths
from lfr_localizer.survey.fit import spare_links
from lfr_localizer.survey.layout import EXACT_DEVIATION, AnchorLayout

_DEVIATIONS, _OWN_DELAY = 2.5, 2.5
"""Standard deviations: of an anchor's position, and of a link for a radio's own delay."""
_DETECTED = 3.5
"""A bias is detected once it leaves a residual of so many standard deviations."""
_LEAST_REDUNDANCY = 0.01


class Accuracy:
    """The errors of a layout, each in metres for every anchor.

    They are in the frame that best fits the `datum` anchors, or that turns about the only one.
    """

    def __init__(self, layout: AnchorLayout, datum: Mask) -> None:
        self._layout, count = layout, len(layout.points)
        self.size = float(lengths(np.ptp(layout.points, axis=0)))
        information = layout.equations().information
        information[:-2, :-2] += np.eye(2 * count) / (2 * self.size + 1) ** 2  # a hinge is finite
        self._inverse = np.linalg.inv(information)
        self._to_datum = _without_rigid_motion(layout.points, datum)
        self._covariance = self._to_datum @ self._inverse[:-2, :-2] @ self._to_datum.T

    def from_noise(self) -> Array:
        """Return some standard deviations along each anchor's worst axis; more with few links."""
        count = len(self._layout.points)
        own = np.einsum('iaib->iab', self._covariance.reshape(count, 2, count, 2))
        deviations = _DEVIATIONS * (1 + 1 / (spare_links(self._layout) + 2))
        return np.asarray(deviations * np.sqrt(np.linalg.eigvalsh(own)[:, 1].clip(0)))

    def from_one_biased_link(self) -> Array:
        """Return the most that any one link moves each anchor, with a bias too small to detect."""
        layout = self._layout
        # How far a metre of error in each link moves each unknown, (L, 2N + 2).
        gains = layout.jacobian @ self._inverse * layout.weights[:, None]
        leverages = np.asarray(layout.jacobian.multiply(gains).sum(axis=1)).ravel()
        redundancies = (1 - leverages).clip(_LEAST_REDUNDANCY)
        biases = _DETECTED * layout.deviations / np.sqrt(redundancies)
        shifts = (gains[:, :-2] @ self._to_datum.T).reshape(len(biases), -1, 2)
        return np.asarray((lengths(shifts) * biases[:, None]).max(axis=0))

    def from_own_delay(self) -> float:
        """Return the allowance for an error that all of a radio's links share, and so hide."""
        return _OWN_DELAY * float(self._layout.deviations.max())

    def best_to_tape(self) -> tuple[int, int] | None:
        """Return the two anchors whose exact distance would remove most variance, if any would."""
        network, points = self._layout.network, self._layout.points
        spans = points[:, None] - points
        along, shape = spans / (lengths(spans)[..., None] + 1e-9), (len(points), 2) * 2

        def of_each_distance(matrix: Array) -> Array:
            own = np.einsum('ija,iaib,ijb->ij', along, matrix.reshape(shape), along)
            cross = np.einsum('ija,iajb,ijb->ij', along, matrix.reshape(shape), along)
            return np.asarray(own + own.T - 2 * cross)

        gains = of_each_distance(self._covariance @ self._covariance)
        gains /= of_each_distance(self._covariance).clip(0) + EXACT_DEVIATION**2
        is_exact_already = network.graph(network.is_exact.astype(float)).toarray() > 0
        gains[is_exact_already] = 0
        first, second = sorted(np.unravel_index(gains.argmax(), gains.shape))
        return (int(first), int(second)) if gains.max() > 0 else None


def _without_rigid_motion(points: Array, datum: Mask) -> Array:
    """Return the projection that takes the datum's shift and turn out of any motion, (2N, 2N)."""
    spokes = points - points[datum].mean(axis=0)
    turn = (spokes[:, ::-1] * [-1, 1]).ravel()
    motions = np.column_stack([np.tile(np.eye(2), (len(points), 1)), turn])
    weighted = motions.T * (datum + 1e-6).repeat(2)
    return np.asarray(np.eye(points.size) - motions @ np.linalg.solve(weighted @ motions, weighted))
