"""Ask Clarabel for the best multipliers of a program. They are verified, never trusted."""

from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.core.relaxation.program import Cone, Multipliers, Program, QuadraticForms
from lfr_localizer.core.relaxation.verify import verified_offsets

_CONVERGED = ('Solved', 'AlmostSolved')
_UNBOUNDED = ('DualInfeasible', 'AlmostDualInfeasible')
_TO_SECOND_ORDER = np.array([[1.0, 0.0, 1.0], [1.0, 0.0, -1.0], [0.0, 2.0, 0.0]])
"""A 2 x 2 matrix is PSD when this maps its triangle into a second-order cone, which is faster."""


@dataclass(frozen=True)
class RelaxedOffsets:
    """Verified bounds, infinite where there is none."""

    offsets: Array
    is_loose: Mask
    """Which bounds fall short of the relaxation's optimum."""


def solve_program(program: Program, normals: Array, ceilings: Array) -> RelaxedOffsets | None:
    """Bound s.x for each of (K, d) normals. None proves that the set is empty."""
    dual = _Dual(program)
    offsets, is_loose = np.full(len(normals), np.inf), np.ones(len(normals), dtype=bool)
    for index, normal in enumerate(normals[:, None]):
        try:
            status, claimed, multipliers = dual.solve(normal)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # a Rust panic is not an Exception
            dual.reset()
            continue
        if status in _UNBOUNDED:  # a ray of multipliers that may prove 0 . x < 0
            ceiling = np.array([program.unit])
            if verified_offsets(program, 0 * normal, multipliers, ceiling)[0] < 0:
                return None
        ceiling = ceilings[index : index + 1] + program.unit
        offsets[index] = verified_offsets(program, normal, multipliers, ceiling)[0]
        shortfall = min(offsets[index], ceilings[index]) - claimed
        is_loose[index] = status not in _CONVERGED or not shortfall < 0.01 * program.unit
    return RelaxedOffsets(offsets, is_loose)


class _Dual:
    """Minimise beta such that beta - s.x - sum(multiplier * constraint) is a PSD form in xi."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._solver: Any = None
        self._rows, self._columns = np.tril_indices(len(program.limits))
        self._scales: dict[str, Array] = {}

        beta = np.zeros((1, len(self._rows)))
        beta[0, -1] = -1.0
        columns, memberships, self._cones = [beta], [np.zeros((0, 1))], []
        for name, constraint in program.constraints.items():
            forms = self._packed(constraint.left.transpose(0, 2, 1) @ constraint.right)
            norms = np.abs(forms).max(axis=1) + 1e-300
            if constraint.cone is Cone.PSD:  # one scale for a whole matrix keeps it in its cone
                blocks = norms.reshape(-1, constraint.order * (constraint.order + 1) // 2)
                norms = blocks.max(axis=1).repeat(blocks.shape[1])
            self._scales[name] = program.unit / norms
            columns.append(forms / norms[:, None])
            membership, cones = _membership(constraint)
            memberships.append(-membership)
            self._cones += cones
        self._cones.append(clarabel.PSDTriangleConeT(len(program.limits)))
        self._matrix = sparse.csc_matrix(
            np.vstack([block_diag(*memberships), np.vstack(columns).T])
        )

    def reset(self) -> None:
        """Discard a solver whose state may be corrupt."""
        self._solver = None

    def solve(self, normal: Array) -> tuple[str, float, Multipliers]:
        """Return the status, the solver's own bound and the multipliers for one (1, d) normal."""
        program = self._program
        height, width = self._matrix.shape
        target = np.zeros(height)
        target[-len(self._rows) :] = -self._packed(program.objectives(normal))[0] / program.unit
        if self._solver is None:
            cost = np.eye(1, width)[0]
            self._solver = clarabel.DefaultSolver(
                sparse.csc_matrix((width, width)),
                cost,
                self._matrix,
                target,
                self._cones,
                _settings(),
            )
        else:
            self._solver.update(b=target)
        solution = self._solver.solve()
        values = np.array(solution.x, dtype=float)
        ends = np.cumsum([len(scale) for scale in self._scales.values()])
        pieces = zip(self._scales.items(), np.split(values[1:], ends[:-1]), strict=True)
        multipliers = {name: (piece * scale)[None] for (name, scale), piece in pieces}
        claimed = float(values[0] * program.unit + normal[0] @ program.origin)
        return str(solution.status), claimed, multipliers

    def _packed(self, matrices: Array) -> Array:
        """The symmetric parts of (E, n, n) matrices, as Clarabel's scaled triangles."""
        rows, columns = self._rows, self._columns
        scale = np.where(rows == columns, 0.5, 0.5**0.5)
        return np.asarray((matrices[:, rows, columns] + matrices[:, columns, rows]) * scale)


def _membership(constraint: QuadraticForms) -> tuple[Array, list[Any]]:
    """A matrix that maps a constraint's multipliers into Clarabel's cones, and those cones."""
    count = len(constraint)
    if constraint.cone is Cone.ZERO:
        return np.zeros((0, count)), []
    if constraint.cone is Cone.NONNEGATIVE:
        return np.eye(count), [clarabel.NonnegativeConeT(count)]
    if constraint.order == 2:
        cones = [clarabel.SecondOrderConeT(3)] * (count // 3)
        return np.asarray(np.kron(np.eye(count // 3), _TO_SECOND_ORDER), dtype=float), cones
    rows, columns = np.tril_indices(constraint.order)
    scale = np.where(rows == columns, 1.0, 2**0.5)
    return np.diag(scale), [clarabel.PSDTriangleConeT(constraint.order)]


def _settings() -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_iter = 100
    settings.max_threads = 1
    # Either would rule out `update`, which lets all directions share one solver.
    settings.presolve_enable = False
    settings.chordal_decomposition_enable = False
    return settings
