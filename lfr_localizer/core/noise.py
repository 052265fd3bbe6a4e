"""Bounds on range errors. Error = measured - true, in metres."""

import numpy as np
from numpy.typing import ArrayLike

from lfr_localizer.core.arrays import MAX_LENGTH, Array, as_numbers

_MAX_CONDITION = 1e12
LEAST_END = 1e-12


class Intervals:
    """Each error lies in its own interval: low <= u_m <= high.

    `low` and `high` are scalars, or hold one value per range. They need not straddle zero.
    """

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        self.low: Array = as_numbers('low', low)
        self.high: Array = as_numbers('high', high)
        if self.low.ndim > 1 or self.high.ndim > 1:
            raise ValueError('low and high must be scalars or have shape (M,)')
        if self.low.ndim and self.high.ndim and len(self.low) != len(self.high):
            raise ValueError(f'low has {len(self.low)} values but high has {len(self.high)}')
        if (self.low > self.high).any():
            raise ValueError('low must not exceed high')

    def __repr__(self) -> str:
        return f'Intervals({self.low.tolist()}, {self.high.tolist()})'


class Capped:
    """A joint bound for links that may be blocked, in which a long error costs at most `cap`^2.

    The sum of (u_m / low)^2 over the short errors, and of min(u_m / high, cap)^2 over the long
    ones, is at most 1. `low` is negative and `high` positive; each is a scalar or has shape (M,).
    """

    def __init__(self, low: ArrayLike, high: ArrayLike, cap: float) -> None:
        ends, share = Intervals(low, high), as_numbers('cap', cap, limit=np.inf)
        if (ends.low > -LEAST_END).any() or (ends.high < LEAST_END).any():
            raise ValueError('low must be negative and high positive')
        if share.ndim or not share > 0:
            raise ValueError('cap must be one positive number')
        self.low, self.high, self.cap = ends.low, ends.high, float(share)

    def __repr__(self) -> str:
        return f'Capped({self.low.tolist()}, {self.high.tolist()}, {self.cap})'


class Ellipsoid:
    """The errors lie jointly in an ellipsoid: u' inv(shape) u <= 1.

    `shape` is the paper's Sigma: (M, M), symmetric and positive definite, in square metres.
    """

    def __init__(self, shape: ArrayLike) -> None:
        matrix = as_numbers('shape', shape, limit=MAX_LENGTH**2)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
            raise ValueError(f'shape must be a square matrix, not of shape {matrix.shape}')
        if np.abs(matrix - matrix.T).max() > 1e-9 * np.abs(matrix).max():
            raise ValueError('shape must be symmetric')
        self.shape: Array = (matrix + matrix.T) / 2
        eigenvalues = np.linalg.eigvalsh(self.shape)
        if eigenvalues[0] <= max(eigenvalues[-1] / _MAX_CONDITION, 1e-24):
            raise ValueError(
                f'shape must be positive definite, with a condition number under {_MAX_CONDITION:g}'
            )

    def __repr__(self) -> str:
        return f'Ellipsoid({self.shape.tolist()})'
