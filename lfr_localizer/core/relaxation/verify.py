"""Turn multipliers from any source into bounds that hold.

For multipliers in their cones and a feasible position with lift xi,

    s.x <= s.x + sum(multiplier * constraint) = xi' F xi.

If beta e e' - F is PSD, with e the last axis, then s.x <= beta. A Cholesky factorisation
proves that, and its last pivot says how much lower beta could have been. Wrong multipliers give
a higher beta or none, never a wrong one. No solver's objective value is used.
"""

import numpy as np
from scipy.linalg import lapack

from lfr_localizer.core.arrays import EPSILON, Array
from lfr_localizer.core.relaxation.program import Cone, Multipliers, Program, QuadraticForms

_REPAIRS = 10.0 ** np.arange(-10, 1)
_TO_CONE = np.array([[0.5, 0.0, 0.5], [0.5, 0.0, -0.5], [0.0, 1.0, 0.0]])
"""Takes a 2 x 2 triangle to (m, a, b), where its eigenvalues are m +- |(a, b)|."""
_ON_DIAGONAL = np.array([1.0, 0.0, 1.0])
_BATCH_ENTRIES = 200_000
"""Directions are verified together until their matrices hold this many numbers."""


def verified_offsets(
    program: Program, normals: Array, multipliers: Multipliers, ceilings: Array
) -> Array:
    """Bound s.x for each of (K, d) normals. Infinite where nothing under the ceiling is proved."""
    shift = normals @ program.origin
    headroom, surplus = ceilings - shift, np.empty(len(normals))
    batch = 1 + _BATCH_ENTRIES // len(program.limits) ** 2
    with np.errstate(all='ignore'):
        for first in range(0, len(normals), batch):
            some = slice(first, first + batch)
            weights = {name: values[some] for name, values in multipliers.items()}
            slack = _slack_matrices(program, normals[some], weights, headroom[some])
            try:
                surplus[some] = np.linalg.cholesky(slack)[:, -1, -1] ** 2
            except np.linalg.LinAlgError:
                surplus[some] = [_repaired_surplus(program, matrix) for matrix in slack]
        rounding = 8 * EPSILON * (np.abs(ceilings) + np.abs(shift) + surplus)
        offsets = ceilings - surplus + rounding
    return np.where(np.isfinite(offsets), offsets, np.inf)


def _slack_matrices(
    program: Program, normals: Array, multipliers: Multipliers, headroom: Array
) -> Array:
    """headroom e e' - F, less a diagonal that outweighs every rounding error, (K, n, n)."""
    size = len(program.limits)
    used = [(program.constraints[name], values) for name, values in multipliers.items()]
    weights = np.concatenate(
        [_projected(rule, values).repeat(rule.left.shape[1], axis=1) for rule, values in used],
        axis=1,
    )
    left = np.concatenate([rule.left.reshape(-1, size) for rule, _ in used])
    right = np.concatenate([rule.right.reshape(-1, size) for rule, _ in used])
    forms = (left.T * weights[:, None]) @ right
    slack: Array = -0.5 * (forms + forms.transpose(0, 2, 1)) - program.objectives(normals)
    slack[:, -1, -1] += headroom

    # An error matrix is dominated by the diagonal of its absolute row sums.
    left, right = np.abs(left), np.abs(right)
    ones = np.ones((size, 1))
    row_sums = left * (right @ ones) + right * (left @ ones)
    diagonal = slack.reshape(len(slack), -1)[:, :: size + 1]
    in_forming = (len(left) + 16) * (np.abs(weights) @ row_sums + program.unit)
    in_factorising = 2 * (size + 1) ** 2 * np.abs(diagonal)
    diagonal -= EPSILON * (in_forming + in_factorising)
    return slack


def _projected(constraint: QuadraticForms, values: Array) -> Array:
    """Move (K, E) multipliers into the constraint's cone."""
    if constraint.cone is Cone.ZERO:
        return values
    if constraint.cone is Cone.NONNEGATIVE:
        return np.maximum(values, 0.0)
    order = constraint.order
    blocks = values.reshape(-1, order * (order + 1) // 2)
    if order == 2:
        mean, spread, cross = _TO_CONE @ blocks.T
        least, on_diagonal = mean - np.hypot(spread, cross), _ON_DIAGONAL
    else:
        rows, columns = np.tril_indices(order)
        blocks = np.where(np.abs(blocks) < 1e100, blocks, 0.0)
        matrices = np.zeros((len(blocks), order, order))
        matrices[:, rows, columns] = blocks
        least = np.asarray(np.linalg.eigvalsh(matrices)[:, 0])
        on_diagonal = np.asarray(rows == columns, dtype=float)
    # Raising the diagonal by the most negative eigenvalue, and by its rounding, makes it PSD.
    lift = np.maximum(-least, 0.0) + np.abs(blocks) @ np.full(len(on_diagonal), 16 * EPSILON)
    return np.asarray((blocks + lift[:, None] * on_diagonal).reshape(values.shape))


def _repaired_surplus(program: Program, slack: Array) -> float:
    """The last pivot squared, after adding as little as need be of (xi_i / limit_i)^2 - 1 <= 0."""
    repair = np.diag(np.append(program.limits[:-1] ** -2.0, 1.0 - len(slack))) * program.unit
    found = []
    for weight in (0.0, *_REPAIRS):
        root, failed = lapack.dpotrf(slack + weight * repair, lower=True)
        if not failed:
            found.append(float(root[-1, -1] ** 2))
        if len(found) == 2:  # the first to pass may be nearly singular, and so loose
            break
    return max(found, default=-np.inf)
