"""A layout, and how well it explains the links: range = (1 + stretch) distance + offset + error."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.survey.network import Network

PRIORS = np.array([0.3, 0.01])
"""Standard deviations of the offset and of the stretch, which all the radios share."""
EXACT_SPREAD = 0.02
_LONG_TAIL, _SHORT_TAIL = 3.0, 12.0
"""Degrees of freedom of Student's t on each side. A blocked link is long."""
_MOST_STEPS, _SETTLED = 60, 1e-3


@dataclass(frozen=True)
class AnchorLayout:
    network: Network
    points: Array
    """(N, 2)"""
    common: Array
    """The offset and the stretch."""
    spread: float
    """That of a radio link's error."""
    is_robust: bool = True

    @cached_property
    def _spans(self) -> tuple[Array, Array]:
        flat = self.points[self.network.second] - self.points[self.network.first]
        return flat, np.hypot(lengths(flat), self.network.rises) + 1e-9

    @cached_property
    def errors(self) -> Array:
        (offset, stretch), distances = self.common, self._spans[1]
        by_radio = (offset + stretch * distances) * ~self.network.is_exact
        return np.asarray(self.network.ranges - distances - by_radio)

    @property
    def spreads(self) -> Array:
        return np.where(self.network.is_exact, EXACT_SPREAD, self.spread)

    @cached_property
    def cost(self) -> float:
        """Its negative log likelihood."""
        tails, squares = self._tails, (self.errors / self.spreads) ** 2
        by_links = ((tails + 1) * np.log1p(squares / tails)).sum()
        return float(by_links + ((self.common / PRIORS) ** 2).sum()) / 2

    @property
    def weights(self) -> Array:
        return np.asarray((self._tails + 1) / (self._tails * self.spreads**2 + self.errors**2))

    @cached_property
    def slopes(self) -> sparse.csr_matrix:
        """Of each range, by each x and y in turn and then the common two, (L, 2N + 2)."""
        network, (flat, distances), size = self.network, self._spans, self.points.size
        along, is_radio = flat / distances[:, None], ~network.is_exact
        along *= 1 + self.common[1] * is_radio[:, None]
        values = np.column_stack([-along, along, is_radio, is_radio * distances])
        ends = (2 * end[:, None] + [0, 1] for end in (network.first, network.second))
        columns = np.hstack([*ends, np.tile([size, size + 1], (len(flat), 1))])
        parts = values.ravel(), columns.ravel(), 6 * np.arange(len(flat) + 1)
        return sparse.csr_matrix(parts, (len(flat), size + 2))

    @property
    def information(self) -> Array:
        matrix = (self.slopes.T @ sparse.diags(self.weights) @ self.slopes).toarray()
        matrix[-2:, -2:] += np.diag(PRIORS**-2)
        return np.asarray(matrix)

    def refined(self) -> 'AnchorLayout':
        """The nearest local optimum, by Levenberg and Marquardt's method."""
        best, damping = self, 1e-2
        for _ in range(_MOST_STEPS):
            pull = best.slopes.T @ (best.weights * best.errors)
            pull[-2:] -= best.common / PRIORS**2
            normal = best.information + damping / self.spread**2 * np.eye(len(pull))
            step = np.linalg.solve(normal, pull)
            points, common = best.points + step[:-2].reshape(-1, 2), best.common + step[-2:]
            if (trial := replace(best, points=points, common=common)).cost < best.cost:
                best, gain, damping = trial, best.cost - trial.cost, max(damping / 5, 1e-6)
                if gain < _SETTLED:
                    break
            elif (damping := 10 * damping) > 1e3:
                break
        return best

    def moved_from(self, other: 'AnchorLayout') -> Array:
        """How far each anchor is from its place in another layout, once they are aligned."""
        return lengths(
            min(
                placements(self.points, other.points),
                key=lambda at: np.linalg.norm(at - other.points),
            )
            - other.points
        )

    @cached_property
    def _tails(self) -> Array:
        tails = np.where(self.errors > 0, _LONG_TAIL, _SHORT_TAIL)
        return np.where(self.network.is_exact | (not self.is_robust), 1e6, tails)


def placements(points: Array, places: Array) -> list[Array]:
    """The points, and their mirror image, each laid as near as it goes to the places not NaN."""
    known, found = ~np.isnan(places[:, 0]), []
    target = places[known] @ [1, 1j]
    for plane in (points @ [1, 1j], points @ [1, -1j]):
        plane = plane - plane[known].mean()
        turn = np.exp(1j * np.angle(np.vdot(plane[known], target - target.mean())))
        found.append((plane * turn + target.mean()).view(float).reshape(-1, 2))
    return found
