"""The bounds on range errors that `localize` takes. An error is measured minus true, in metres."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lfr_localizer.core.arrays import MAX_LENGTH, Array, as_numbers
from lfr_localizer.core.constraint import Constraint
from lfr_localizer.core.constraints.box import Box
from lfr_localizer.core.constraints.capped import CappedBound
from lfr_localizer.core.constraints.ellipsoid import EllipsoidBound
from lfr_localizer.core.constraints.intervals import IntervalBound
from lfr_localizer.core.constraints.likelihood import (
    DEFAULT_MAX_MISFIT,
    LEAST_SIGMA,
    MOST_LEVEL,
    LikelihoodBound,
)
from lfr_localizer.core.outline import ErrorEllipsoid
from lfr_localizer.core.shells import Shells

_MAX_CONDITION = 1e12
LEAST_END = 1e-12
"""Metres. The ends of a capped bound are at least this far from 0."""


class NoiseBound(ABC):
    """A bound on the errors of M ranges."""

    @abstractmethod
    def _limits(self) -> tuple[Array, Array]:
        """The least and the greatest error of each range alone: scalars, or (M,)."""

    @abstractmethod
    def _constraints(self, shells: Shells, measured: Array, box: Box) -> tuple[Constraint, ...]:
        """What it says of the position, given the shells of its limits and the workspace."""


class Intervals(NoiseBound):
    """Each error lies in its own interval: low <= measured - true <= high.

    Args:
        low: The least error in metres: one number, or one for each range, (M,).
        high: The greatest error, likewise. The interval need not hold 0.

    Raises:
        ValueError: A limit is not finite, the shapes differ, or `low` exceeds `high`.

    Example:
        Reflections make ranges long, so `high` is often the larger.

        >>> from lfr_localizer import Intervals, localize
        >>> anchors = [[0, 0], [10, 0], [0, 8]]
        >>> region = localize(anchors, [3.9, 7.3, 6.7], Intervals(low=-0.1, high=0.4))
        >>> bool(region.contains([3, 2]))
        True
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

    def _limits(self) -> tuple[Array, Array]:
        return self.low, self.high

    def _constraints(self, shells: Shells, measured: Array, box: Box) -> tuple[Constraint, ...]:
        return (IntervalBound(shells),)


class Capped(NoiseBound):
    """A joint bound for links that may be blocked, in which a long error has a limited cost.

    A short error u costs (u / low)^2, and a long one min(u / high, cap)^2. The costs of all the
    ranges sum to at most 1.

    Args:
        low: The short error that uses up the whole bound, in metres. It is negative: one number,
            or one for each range, (M,).
        high: The long error that would use up the whole bound if there were no cap. It is
            positive, and has the same shapes.
        cap: The most that a long error counts for, as a share of `high`. Up to 1 / cap^2 links may
            then be blocked at once. With a cap above 1, none may.

    Raises:
        ValueError: `low` is not negative, `high` or `cap` is not positive, or the shapes differ.

    Example:
        The last link is blocked, and reads 3 m too long.

        >>> from lfr_localizer import Capped, localize
        >>> anchors = [[0, 0], [10, 0], [10, 8], [0, 8]]
        >>> region = localize(anchors, [3.6, 7.3, 9.2, 9.7], Capped(low=-0.3, high=0.3, cap=0.6))
        >>> bool(region.contains([3, 2]))
        True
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

    def _limits(self) -> tuple[Array, Array]:
        return self.low, self.high

    def _constraints(self, shells: Shells, measured: Array, box: Box) -> tuple[Constraint, ...]:
        count, dimension = shells.anchors.shape
        zeros = np.zeros(count)
        capped = CappedBound(
            anchors=_in_space(shells.anchors),
            levers=np.zeros((count, 2)),
            measured=measured,
            slack=zeros,
            height_errors=zeros,
            low=self.low + zeros,
            high=self.high + zeros,
            groups=np.arange(count),
            cap=self.cap,
            max_outliers=shells.max_outliers,
            dimension=dimension,
        )
        if self.cap <= 1:  # any one range may then be as long as it likes
            shells = replace(shells, near=shells.keep_out)
        return capped, IntervalBound(shells)


class Ellipsoid(NoiseBound):
    """The vector u of all the errors lies in an ellipsoid: u' inv(shape) u <= 1.

    Args:
        shape: The paper's Sigma in square metres, (M, M). It is symmetric and positive definite.
            The square root of a diagonal entry is the largest error of that range.

    Raises:
        ValueError: `shape` is not square, symmetric and positive definite, or its condition number
            is over 1e12.

    Example:
        The errors of three ranges have a root sum of squares of at most 0.2 m.

        >>> import numpy as np
        >>> from lfr_localizer import Ellipsoid, localize
        >>> anchors = [[0, 0], [10, 0], [0, 8]]
        >>> region = localize(anchors, [3.7, 7.3, 6.6], Ellipsoid(0.2**2 * np.eye(3)))
        >>> bool(region.contains([3, 2]))
        True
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

    def _limits(self) -> tuple[Array, Array]:
        sigma = np.sqrt(self.shape.diagonal())
        return -sigma, sigma

    def _constraints(self, shells: Shells, measured: Array, box: Box) -> tuple[Constraint, ...]:
        return (EllipsoidBound(shells, ErrorEllipsoid(measured, self.shape)),)


class Likelihood(NoiseBound):
    """The true position fits the ranges nearly as well as the best fit does.

    The cost of a position is the sum of Student's losses of its errors. That of the true position
    exceeds the best fit's by at most `level`. A spike or a blocked link costs about the same
    wherever the position is, so it hardly enlarges the region.

    Some position always fits best, so this bound notices broken ranges by their misfit. If the rest
    can outvote them they are the `suspects` of a DEGRADED region, and otherwise the status is
    INCONSISTENT.

    Args:
        sigma: The usual error in metres: one number, or one for each range, (M,).
        level: The most by which the true position's cost exceeds the best fit's, up to 500. With
            independent normal errors, 7 is exceeded about once in a thousand times in 2D.
        common_sigma: The usual size of an error that all the ranges share, in metres.
        max_misfit: A range that costs more than this at the best fit is suspected.

    Raises:
        ValueError: `sigma` is under a micrometre or not a scalar or a vector, or another argument
            is not one number in its range.

    Example:
        The last link is blocked, and reads 3 m too long.

        >>> from lfr_localizer import Likelihood, localize
        >>> anchors = [[0, 0], [10, 0], [10, 8], [0, 8]]
        >>> region = localize(anchors, [3.6, 7.3, 9.2, 9.7], Likelihood(sigma=0.05, level=7))
        >>> print(region.contains([3, 2]), region.status, region.suspects)
        True DEGRADED (3,)
    """

    def __init__(
        self,
        sigma: ArrayLike,
        level: float,
        common_sigma: float = 0.0,
        max_misfit: float = DEFAULT_MAX_MISFIT,
    ) -> None:
        self.sigma: Array = as_numbers('sigma', sigma)
        if self.sigma.ndim > 1 or (self.sigma < LEAST_SIGMA).any():
            raise ValueError(
                f'sigma must be at least {LEAST_SIGMA:g}, as a scalar or of shape (M,)'
            )
        self.level = _one_number('level', level, MOST_LEVEL)
        self.common_sigma = _one_number('common_sigma', common_sigma, MAX_LENGTH)
        self.max_misfit = _one_number('max_misfit', max_misfit, np.inf)

    def __repr__(self) -> str:
        others = f'{self.level}, {self.common_sigma}, {self.max_misfit}'
        return f'Likelihood({self.sigma.tolist()}, {others})'

    def _limits(self) -> tuple[Array, Array]:
        return 0 * self.sigma, 0 * self.sigma  # no error is bounded alone, so its shells go unused

    def _constraints(self, shells: Shells, measured: Array, box: Box) -> tuple[Constraint, ...]:
        bound = LikelihoodBound(
            anchors=_in_space(shells.anchors),
            levers=np.zeros((len(shells), 2)),
            measured=measured,
            sigmas=self.sigma + np.zeros(len(shells)),
            groups=np.arange(len(shells)),
            workspace=box,
            common_sigma=self.common_sigma,
            level=self.level,
            max_misfits=(self.max_misfit, self.max_misfit),
            max_outliers=shells.max_outliers,
        )
        return (bound,)


def _one_number(name: str, value: float, most: float) -> float:
    number = as_numbers(name, value, limit=np.inf)
    if number.ndim or not 0 <= number <= most:
        raise ValueError(f'{name} must be one number from 0 to {most:g}')
    return float(number)


def _in_space(points: Array) -> Array:
    """(M, d) points as (M, 3). Those in the plane have z = 0."""
    padded = np.zeros((len(points), 3))
    padded[:, : points.shape[1]] = points
    return padded
