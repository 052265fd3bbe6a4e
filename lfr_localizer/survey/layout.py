"""A layout, and how well it explains the links.

A radio link's range is (1 + scale error) distance + offset + noise. An exact link has only noise.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.least_squares import NormalEquations, from_prior, from_residuals, minimise
from lfr_localizer.survey.network import Network

OFFSET_DEVIATION, SCALE_DEVIATION = 0.3, 0.01
"""Standard deviations of the offset and of the scale error, which all the radios share."""
EXACT_DEVIATION = 0.02
"""That of a taped or known distance, in metres."""
_PRIOR_DEVIATIONS = np.array([OFFSET_DEVIATION, SCALE_DEVIATION])
_LONG_TAIL, _SHORT_TAIL, _NO_TAIL = 3.0, 12.0, 1e6
"""Degrees of freedom of Student's t on each side, and for a Gaussian. A blocked link is long."""
_MOST_STEPS, _CONVERGED_COST = 60, 1e-3


@dataclass(frozen=True)
class AnchorLayout:
    """As one vector, its unknowns are x and y of each anchor in turn, and then the two `biases`."""

    network: Network
    points: Array
    """(N, 2)"""
    biases: Array
    """The offset in metres, and the scale error."""
    deviation: float
    """The standard deviation of a radio link's noise, in metres."""
    is_robust: bool = True
    """Whether that noise has heavy tails."""

    @cached_property
    def residuals(self) -> Array:
        """Each link's range minus what this layout predicts, (L,)."""
        offset, scale_error = self.biases
        bias = np.where(self.network.is_exact, 0.0, offset + scale_error * self._distances)
        return np.asarray(self.network.ranges - self._distances - bias)

    @property
    def deviations(self) -> Array:
        """The standard deviation of each link, (L,)."""
        return np.where(self.network.is_exact, EXACT_DEVIATION, self.deviation)

    @cached_property
    def cost(self) -> float:
        """The negative log likelihood, with the prior on the biases."""
        tails, squares = self._tails, (self.residuals / self.deviations) ** 2
        of_links = ((tails + 1) * np.log1p(squares / tails)).sum()
        return float(of_links + ((self.biases / _PRIOR_DEVIATIONS) ** 2).sum()) / 2

    @property
    def weights(self) -> Array:
        """Those with which least squares has the gradient of `cost`, (L,)."""
        tails = self._tails
        return np.asarray((tails + 1) / (tails * self.deviations**2 + self.residuals**2))

    @cached_property
    def jacobian(self) -> sparse.csr_matrix:
        """Of the predicted ranges by the unknowns, (L, 2N + 2)."""
        network, size, count = self.network, self.points.size, len(self._distances)
        is_radio = ~network.is_exact
        scales = np.where(is_radio, 1 + self.biases[1], 1.0)
        by_second = self._baselines / self._distances[:, None] * scales[:, None]
        by_offset, by_scale = is_radio, np.where(is_radio, self._distances, 0.0)
        values = np.column_stack([-by_second, by_second, by_offset, by_scale])
        ends = (2 * end[:, None] + [0, 1] for end in (network.first, network.second))
        columns = np.hstack([*ends, np.tile([size, size + 1], (count, 1))])
        row_starts = values.shape[1] * np.arange(count + 1)
        return sparse.csr_matrix((values.ravel(), columns.ravel(), row_starts), (count, size + 2))

    def equations(self) -> NormalEquations:
        """Return the dense normal equations. They are singular in a shift and a turn of it all."""
        of_points = np.zeros(self.points.size)
        information = np.diag(np.append(of_points, _PRIOR_DEVIATIONS**-2))
        prior = from_prior(np.append(of_points, -self.biases), information)
        return from_residuals(self.residuals, self.jacobian, self.weights).dense() + prior

    def refined(self) -> 'AnchorLayout':
        """Return the nearest local minimum of the cost."""
        best, _ = minimise(
            self,
            AnchorLayout.equations,
            max_steps=_MOST_STEPS,
            advance=AnchorLayout._advanced,
            damping=1e-2 / self.deviation**2,
            cost=lambda layout: layout.cost,
            has_converged=lambda before, after: before.cost - after.cost < _CONVERGED_COST,
        )
        return best

    def distances_from(self, other: 'AnchorLayout') -> Array:
        """Return how far each anchor is from its place in another layout, once they are aligned."""
        gaps = [lengths(image - other.points) for image in alignments(self.points, other.points)]
        return min(gaps, key=np.linalg.norm)

    def _advanced(self, step: Array) -> 'AnchorLayout':
        points = self.points + step[:-2].reshape(-1, 2)
        return replace(self, points=points, biases=self.biases + step[-2:])

    @cached_property
    def _baselines(self) -> Array:
        """From each link's first anchor to its second, seen from above, (L, 2)."""
        return np.asarray(self.points[self.network.second] - self.points[self.network.first])

    @cached_property
    def _distances(self) -> Array:
        return np.asarray(np.hypot(lengths(self._baselines), self.network.rises) + 1e-9)

    @cached_property
    def _tails(self) -> Array:
        if not self.is_robust:
            return np.full(len(self.residuals), _NO_TAIL)
        tails = np.where(self.residuals > 0, _LONG_TAIL, _SHORT_TAIL)
        return np.where(self.network.is_exact, _NO_TAIL, tails)


def alignments(points: Array, places: Array) -> list[Array]:
    """Return the points and their mirror image, each shifted and turned to best fit the places.

    Both are (N, 2). Places that are NaN do not count.
    """
    known, found = ~np.isnan(places[:, 0]), []
    target = places[known] @ [1, 1j]
    for plane in (points @ [1, 1j], points @ [1, -1j]):
        plane = plane - plane[known].mean()
        turn = np.exp(1j * np.angle(np.vdot(plane[known], target - target.mean())))
        found.append((plane * turn + target.mean()).view(float).reshape(-1, 2))
    return found
