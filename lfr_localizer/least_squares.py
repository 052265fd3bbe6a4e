"""Weighted least squares, by the steps of Gauss and Newton or of Levenberg and Marquardt.

Every fit of a position, a layout or a correction is made here. A residual is a measurement minus
its prediction, and a Jacobian is that of the prediction. A robust loss is stated through the
weights, which are found anew at each step.

`scipy.optimize.least_squares` does not serve. It takes one problem a call, where thousands of
small ones must be solved at once, and its loss cannot follow the scatter or differ by sign.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from lfr_localizer.core.arrays import Array, Mask

State = TypeVar('State')
Matrix = Any
"""An `Array`, or a sparse matrix of scipy's."""

_LEAST_DAMPING, _MOST_DAMPING = 1e-4, 1e5
"""The limits of Levenberg and Marquardt's damping, as multiples of its first value."""


@dataclass(frozen=True)
class NormalEquations:
    """information @ step = gradient, in P unknowns. Those of independent measurements add up.

    Dense ones may have leading axes, which hold separate problems. Sparse ones are factored in
    the order of their unknowns, so any that are coupled to all the others must come last.
    """

    information: Matrix
    """J' W J, (..., P, P)."""
    gradient: Array
    """J' W r, (..., P): that of the log likelihood."""

    def __add__(self, other: 'NormalEquations') -> 'NormalEquations':
        return NormalEquations(self.information + other.information, self.gradient + other.gradient)

    def dense(self) -> 'NormalEquations':
        """Return sparse equations as dense ones, which are faster in a few hundred unknowns."""
        return NormalEquations(self.information.toarray(), self.gradient)

    def step(self, damping: float = 0.0, free: Mask | None = None) -> Array:
        """Solve them, with `damping` added to the diagonal. Only the `free` unknowns change."""
        if free is None:
            return _solve(self.information, self.gradient[..., None], damping)[..., 0]
        step = np.zeros_like(self.gradient)
        own = NormalEquations(self.information[np.ix_(free, free)], self.gradient[free])
        step[free] = own.step(damping)
        return step

    def marginal_information(self, wanted: Mask, nuisance: Mask) -> Array:
        """Return what sparse equations say of the `wanted` unknowns, whatever the `nuisance` are.

        This is the Schur complement. Unknowns that are in neither mask are taken as exact.
        """
        own = self.information[np.ix_(wanted, wanted)].toarray()
        coupling = self.information[np.ix_(nuisance, wanted)].toarray()
        explained = _solve(self.information[np.ix_(nuisance, nuisance)], coupling)
        return np.asarray(own - coupling.T @ explained)


def from_residuals(residuals: Array, jacobian: Matrix, weights: Array) -> NormalEquations:
    """Return the equations of N measurements. They are sparse if the Jacobian is.

    Args:
        residuals: Measured minus predicted, (..., N).
        jacobian: Of the predictions by the unknowns, (..., N, P).
        weights: Inverse variances, (..., N).
    """
    if sparse.issparse(jacobian):
        weighted = jacobian.T @ sparse.diags(weights)
        return NormalEquations(weighted @ jacobian, weighted @ residuals)
    weighted = jacobian.swapaxes(-1, -2) * weights[..., None, :]
    return NormalEquations(weighted @ jacobian, (weighted @ residuals[..., None])[..., 0])


def from_prior(residuals: Array, information: Matrix) -> NormalEquations:
    """Return the equations of a Gaussian prior. `residuals` is its mean minus the state, (P,)."""
    return NormalEquations(information, information @ residuals)


def minimise(
    start: State,
    linearise: Callable[[State], NormalEquations],
    *,
    max_steps: int,
    advance: Callable[[State, Array], State] = operator.add,
    free: Mask | None = None,
    damping: float = 0.0,
    cost: Callable[[State], float] | None = None,
    has_converged: Callable[[State, State], bool] | None = None,
) -> tuple[State, NormalEquations]:
    """Step from `start` towards a local minimum of the weighted squared residuals.

    Args:
        start: The first guess. It may be of any type that `advance` can move.
        linearise: Returns the normal equations at a state.
        max_steps: At least 1. Steps that are refused count too.
        advance: Returns a state moved by a step. It may cut the step short, to keep a limit.
        free: Which of the unknowns may change, (P,). By default all may.
        damping: Added to the diagonal of the information.
        cost: If given, a step that does not lower it is refused and the damping rises, as
            Levenberg and Marquardt do. The damping must then be positive.
        has_converged: Takes the states before and after a step, and says whether to stop.

    Returns:
        The last state, and the equations that the last step was found from.

    Example:
        >>> anchors, ranges = np.array([[0, 0], [6, 0], [0, 8]]), np.full(3, 5.0)
        >>> def linearise(point):
        ...     distances = np.linalg.norm(point - anchors, axis=1)
        ...     directions = (point - anchors) / distances[:, None]
        ...     return from_residuals(ranges - distances, directions, np.ones(3))
        >>> minimise(np.ones(2), linearise, max_steps=10)[0].round(6).tolist()
        [3.0, 4.0]
    """
    least_damping, most_damping = _LEAST_DAMPING * damping, _MOST_DAMPING * damping
    state, equations, has_moved = start, linearise(start), False
    for _ in range(max_steps):
        if has_moved:
            equations = linearise(state)
        trial = advance(state, equations.step(damping, free))
        has_moved = cost is None or cost(trial) < cost(state)
        if not has_moved:
            damping *= 10
            if damping > most_damping:
                break
            continue
        previous, state = state, trial
        if has_converged and has_converged(previous, state):
            break
        if cost:
            damping = max(damping / 5, least_damping)
    return state, equations


def _solve(information: Matrix, columns: Array, damping: float = 0.0) -> Array:
    """Return inverse(information + damping I) @ columns."""
    size = information.shape[-1]
    if not sparse.issparse(information):
        return np.asarray(np.linalg.solve(information + damping * np.eye(size), columns))
    # A positive definite matrix needs no pivoting, which would spoil its band.
    damped = sparse.csc_matrix(information + damping * sparse.eye(size))
    return np.asarray(splu(damped, permc_spec='NATURAL', diag_pivot_thresh=0).solve(columns))
