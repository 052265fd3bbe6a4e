"""The paper's relaxation as printed, in the order of its section "Our approach".

This is the reference that `lfr_full` is tested against. It is slow, and needs cvxpy, which the
`test` extra installs. Two misprints are corrected, each where it occurs.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy.linalg import block_diag, null_space

from lfr_localizer.core.arrays import Array
from lfr_localizer.paper.lfr import Lfr, repeated, stacked, stacked_on_one_header

_SHIFT = np.array([[0.0, 1.0], [0.0, 0.0]])
_SECOND = np.array([0.0, 1.0])


@dataclass(frozen=True)
class Construction:
    """The data of one problem, and each object that the paper builds from it."""

    anchors: Array
    """R', (M, d)."""
    ranges: Array
    """y, (M,)."""
    shape: Array
    """Sigma, (M, M)."""

    @property
    def count(self) -> int:
        """M"""
        return len(self.ranges)

    @property
    def excess(self) -> Array:
        """q_m = y_m^2 - |r_m|^2"""
        return np.asarray(self.ranges**2 - (self.anchors**2).sum(axis=1))

    def phi(self, x: Array, z: float, uncertainty: Array) -> Array:
        """Step c: x is feasible when, for some U, half of phi is non-negative and half is zero."""
        u = uncertainty[:, 0]
        residuals = self.excess + 2 * self.anchors @ x - z - 2 * self.ranges * u + u**2
        return np.concatenate([self.ranges - u, residuals])

    def phi_by_composition(self, x: Array, z: float) -> Lfr:
        """The first appendix: phi from scalar LFRs of u_m = e_m' U e_1, composed and stacked."""
        unit = np.eye(self.count)

        def stack(readouts: Array, constants: Array) -> Lfr:
            scalars = (
                Lfr(_SHIFT, _SECOND, readouts[[m]], constants[[m]], 2) for m in range(self.count)
            )
            return stacked([f.composed(unit[[m]], unit[:, :1]) for m, f in enumerate(scalars)])

        return stacked_on_one_header(
            stack(np.tile([0.0, -1.0], (self.count, 1)), self.ranges),
            stack(
                np.column_stack([np.ones(self.count), -2 * self.ranges]),
                self.excess + 2 * self.anchors @ x - z,
            ),
        )

    def matrices(self) -> tuple[Array, Array, Array, Array]:
        """Step d: C, d, B_1 and B_2 in closed form."""
        count, unit = self.count, np.eye(self.count)
        embed = repeated(2 * count, unit[:, :1])  # E
        select = block_diag(*(repeated(2, row[None]) for row in unit))  # F
        feedback = embed @ repeated(count, _SHIFT) @ select
        drive = embed @ np.tile(_SECOND, count)
        signs = repeated(count, -_SECOND[None]) @ select
        # Each block is the row (1, -2 y_m); the paper prints the difference 1 - 2 y_m.
        residuals = block_diag(*([[1.0, -2 * y]] for y in self.ranges)) @ select
        return feedback, drive, signs, residuals

    def flattening(self, v_moments: cp.Expression, w_moments: cp.Expression) -> cp.Expression:
        """Step e: L(S) = sum of E_m S_22 E_m' - F_m S_11 F_m', of size 2M."""
        values, vectors = np.linalg.eigh(self.shape)
        inverse_root = vectors / np.sqrt(values) @ vectors.T
        total: cp.Expression = cp.Constant(0.0)
        for unit_row, root_row in zip(np.eye(self.count), inverse_root, strict=True):
            e_m, f_m = (repeated(2 * self.count, row[None]) for row in (unit_row, root_row))
            total = total + e_m @ w_moments @ e_m.T - f_m @ v_moments @ f_m.T
        return total

    def lift(self, x: Array) -> Array:
        """Step f: the vector (x, z, v, 1) of a position, whose outer product is X."""
        uncertainty = np.zeros((self.count, self.count))
        uncertainty[:, 0] = self.ranges - np.linalg.norm(x - self.anchors, axis=1)
        z = float(x @ x)
        return np.concatenate([x, [z], self.phi_by_composition(x, z).signal(uncertainty), [1.0]])

    def constraints(self, moments: cp.Expression) -> dict[str, cp.Constraint]:
        """Steps f and g: the constraints on X, named for their matrices, without the rank."""
        x, z, v, one = self._rows()
        feedback, drive, signs, _ = self.matrices()
        w = feedback @ v + drive[:, None] * one
        clearance = (self.anchors**2).sum(axis=1) - np.diag(self.shape)
        residuals = self._residual_rows()
        return {
            # K holds I_d; the paper prints I_M.
            'K': cp.trace(x @ moments @ x.T) == z @ moments @ one,
            'L': (z - 2 * self.anchors @ x + clearance[:, None] * one) @ moments @ one >= 0,
            'G': (signs @ v + self.ranges[:, None] * one) @ moments @ one >= 0,
            'H': cp.diag(residuals @ moments @ residuals.T) == 0,
            'flattening': self.flattening(v @ moments @ v.T, w @ moments @ w.T) >> 0,
            'X': moments >> 0,
            'f': one @ moments @ one == 1,
        }

    def face(self) -> Array:
        """Columns N such that every feasible X is N Y N' for a PSD Y.

        Tr(H_m X) = 0 forces X h_m = 0. The even rows of the flattening inequality have equal
        w, so they force equal v: every even block of v is u.
        """
        blocks = self._rows()[2].reshape(2 * self.count, self.count, -1)
        repeats = (blocks[3::2] - blocks[1]).reshape(-1, blocks.shape[-1])
        # Any basis will do. One scaled to the errors is well conditioned when they are small.
        sigma = np.sqrt(self.shape.diagonal())
        sizes = np.ones(blocks.shape[-1])
        sizes[-1 - 2 * self.count**2 : -1] = np.kron(self._w_sizes(), sigma)
        identities = np.vstack([self._residual_rows(), repeats])
        return np.asarray(sizes[:, None] * null_space(identities * sizes))

    def optimum(self, direction: Array) -> float:
        """Maximise s.x over the face, without which the program has no interior point."""
        x, _, _, one = self._rows()
        face = self.face()
        reduced = cp.Variable((face.shape[1],) * 2, PSD=True)
        moments = face @ reduced @ face.T
        rules = self.constraints(moments)
        # On the face, H and X hold by construction and the even rows of the flattening repeat.
        distinct = np.diag(1 / self._w_sizes())[[1, *range(0, 2 * self.count, 2)]]
        flattening = distinct @ rules['flattening'].args[0] @ distinct.T >> 0
        kept = [flattening, *(rules[name] for name in 'KLGf')]
        program = cp.Problem(cp.Maximize(direction @ x @ moments @ one), kept)
        return float(program.solve(solver=cp.CLARABEL))

    def _rows(self) -> tuple[Array, Array, Array, Array]:
        """The rows that pick x, z, v and 1 out of the lifted vector."""
        dimension = self.anchors.shape[1]
        basis = np.eye(dimension + 2 + 2 * self.count**2)
        return basis[:dimension], basis[dimension], basis[dimension + 1 : -1], basis[-1]

    def _w_sizes(self) -> Array:
        """The largest magnitude of each block of w, whose entries are u_1, 1, u_2, 1, ..."""
        return np.column_stack([np.sqrt(self.shape.diagonal()), np.ones(self.count)]).ravel()

    def _residual_rows(self) -> Array:
        """H = [2R', -1, B_2, q]"""
        residuals = self.matrices()[3]
        return np.column_stack([2 * self.anchors, -np.ones(self.count), residuals, self.excess])
