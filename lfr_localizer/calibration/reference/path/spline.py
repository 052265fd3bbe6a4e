"""Cubic B-splines over the times of a run."""

import numpy as np
from scipy import sparse

from lfr_localizer.core.arrays import Array, Indices

_BLEND = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
_LONGEST_PAUSE = 8
"""A pause counts for at most so many knots, so that they grow with the ranges and not the time."""


class Spline:
    """K knots, `step` seconds apart. Its coefficients are (K, D), for any D curves."""

    def __init__(self, seconds: Array, step: float) -> None:
        self.step = step
        self._seconds = np.unique([seconds[0] - step, *seconds, seconds[-1] + step])
        strides = np.minimum(np.diff(self._seconds) / step, _LONGEST_PAUSE)
        self._places = np.append(0.0, strides.cumsum())
        self.times = np.interp(
            np.arange(int(self._places[-1]) + 4) - 1, self._places, self._seconds
        )
        """Where each coefficient counts most, (K,)."""

    def at(self, coefficients: Array, seconds: Array) -> Array:
        """Return the values of the curves at N times, (N, D)."""
        knots, weights = self._basis(seconds)
        return np.asarray(np.einsum('nk,nkd->nd', weights, coefficients[knots]))

    def jacobian(self, seconds: Array, gradients: Array) -> sparse.csr_matrix:
        """Turn N gradients by the curves' values, (N, D), into those by coefficients, (N, K D)."""
        (knots, weights), (count, curves) = self._basis(seconds), gradients.shape
        values = weights[:, :, None] * gradients[:, None]
        columns = knots[:, :, None] * curves + np.arange(curves)
        parts = values.ravel(), columns.ravel(), 4 * curves * np.arange(count + 1)
        return sparse.csr_matrix(parts, (count, len(self.times) * curves))

    def _basis(self, seconds: Array) -> tuple[Indices, Array]:
        shares, first = np.modf(np.interp(seconds, self._seconds, self._places))
        powers = np.vander(shares, 4, increasing=True)
        return first.astype(np.intp)[:, None] + np.arange(4), powers @ _BLEND
