"""The three relaxations, as programs. docs/method.md derives them.

Each error is measured in its own bound, e_m = u_m / sigma_m, and t_m stands for e_m^2.
"""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.problem import JointBound, Problem
from lfr_localizer.core.relaxation.program import Cone, Constraint, Program, each, total


@dataclass(frozen=True)
class Frame:
    """Where the set is and how large. `origin` and `unit` affect conditioning only."""

    origin: Array
    unit: float
    reach: Array
    """A valid bound on |x - origin| along each axis, (d,)."""


class _Lift:
    """Rows over xi = (x, z, extras, 1), where z = |x|^2 and every extra lies in [-1, 1]."""

    def __init__(self, problem: Problem, frame: Frame, extras: int) -> None:
        dimension = problem.dimension
        self.problem, self.frame = problem, frame
        self.anchors = problem.anchors - frame.origin
        self.spans = lengths(self.anchors)
        # In this unit z moves a squared distance about as much as x does.
        z_unit = frame.unit * (frame.unit + 2 * self.spans.min())
        basis = np.eye(dimension + extras + 2)
        self.x = basis[:dimension] * frame.unit
        self.z = basis[dimension : dimension + 1] * z_unit
        self.extras, self.one = basis[dimension + 1 : -1], basis[-1:]
        self.ones = self.one.repeat(len(self.anchors), axis=0)
        reach = frame.reach + 1e-3 * frame.unit
        self._limits = np.concatenate(
            [reach / frame.unit, [reach @ reach / z_unit], np.ones(extras + 1)]
        )
        self._moving_part = self.z - 2 * self.anchors @ self.x

    def squared_distances(self, less: Array) -> Array:
        """The rows of |x - r_m|^2 - less_m^2, (M, n)."""
        constant = (self.spans - less) * (self.spans + less)
        return np.asarray(self._moving_part + constant[:, None] * self.one)

    def errors_and_squares(self, joint: JointBound, free: Array) -> tuple[Array, Array]:
        """The rows of e and t, given that |x - r_m|^2 = (y_m - u_m)^2 ties each pair together.

        `free` stands for t_m, or for e_m where y_m is too near zero to divide by.
        """
        excess = self.squared_distances(joint.ranges) / joint.sigma[:, None] ** 2
        slope = (2 * joint.ranges / joint.sigma)[:, None]  # excess = t - slope e
        steep = np.abs(slope) > 1
        errors = np.where(steep, (free - excess) / np.where(steep, slope, 1.0), free)
        return errors, np.where(steep, free, excess + slope * free)

    def program(self, constraints: dict[str, Constraint]) -> Program:
        """Add the constraints that every relaxation shares."""
        problem, x, one = self.problem, self.x, self.one
        constraints['norm'] = total(Cone.ZERO, [x, one], [x, -self.z])
        if problem.keep_out.any():
            clear = self.squared_distances(problem.keep_out)
            constraints['coherent'] = each(Cone.NONNEGATIVE, clear, self.ones)
        constraints.update(_workspace(problem, self.frame, x, one))
        return Program(self.frame.origin, self.frame.unit, constraints, self._limits)


def lfr_intervals(problem: Problem, frame: Frame) -> Program:
    """`lfr` for intervals. Each squared distance is affine in a delta_m with 1 - delta_m^2 >= 0."""
    lift = _Lift(problem, frame, extras=0)
    above, below = lift.squared_distances(problem.near), -lift.squared_distances(problem.far)
    return lift.program({'shells': each(Cone.NONNEGATIVE, above, below)})


def lfr(problem: Problem, joint: JointBound, frame: Frame) -> Program:
    """`lfr` for an ellipsoid: the flattening map of the paper's scalar example, once per anchor.

    xi = (x, z, t, 1), and (1, e)(1, e)' - (e, t)(e, t)' is PSD for each anchor.
    """
    lift = _Lift(problem, frame, extras=len(joint.ranges))
    one, size = lift.ones, lift.one.size
    e, t = lift.errors_and_squares(joint, lift.extras)
    flattening = Constraint(
        Cone.PSD,
        np.concatenate([one - e, 2 * e, e - t], axis=1).reshape(-1, 1, size),
        np.concatenate([one + e, one - t, e + t], axis=1).reshape(-1, 1, size),
        order=2,
    )
    squares = Constraint(
        Cone.ZERO, np.array([e, t]).swapaxes(0, 1), np.array([e, -one]).swapaxes(0, 1)
    )
    return lift.program(
        {
            'flattening': flattening,
            'squares': squares,
            'ellipsoid': _ellipsoid(joint, e, lift.one),
            'signs': _signs(joint, e, one),
        }
    )


def lfr_full(problem: Problem, joint: JointBound, frame: Frame) -> Program:
    """The paper's relaxation, on the face of the PSD cone that holds all its feasible points.

    xi = (x, z, t, p, 1), where p_mk stands for e_m e_k off the diagonal and p_mm = t_m. With
    w = (1, u) and V = u w', the flattening inequality is w w' - V' inv(Sigma) V PSD.
    """
    count = len(joint.ranges)
    lift = _Lift(problem, frame, extras=count * count)
    products = lift.extras.reshape(count, count, -1).copy()
    diagonal = np.arange(count)
    e, products[diagonal, diagonal] = lift.errors_and_squares(joint, products[diagonal, diagonal])
    w = np.vstack([lift.one, e])[:, None]
    whitened = (joint.whitener * joint.sigma) @ np.concatenate([e[None], products])
    rows, columns = np.tril_indices(count + 1)
    doubled = np.where(rows == columns, 1.0, 2.0)[:, None, None]
    flattening = Constraint(
        Cone.PSD,
        np.concatenate([w, whitened], axis=1)[rows] * doubled,
        np.concatenate([w, -whitened], axis=1)[columns],
        order=count + 1,
    )
    return lift.program({'flattening': flattening, 'signs': _signs(joint, e, lift.ones)})


def sdp(problem: Problem, joint: JointBound, frame: Frame) -> Program:
    """The paper's benchmark: Shor's relaxation over xi = (x, e, 1).

    The paper also carries z, but only linearly, so writing |x|^2 for it changes nothing.
    """
    count, dimension = problem.anchors.shape
    basis = np.eye(dimension + count + 1)
    x, e, one = basis[:dimension] * frame.unit, basis[dimension:-1], basis[-1:]
    ones = one.repeat(count, axis=0)
    offsets = x - (problem.anchors - frame.origin)[:, :, None] * one

    def compare(cone: Cone, distances: Array) -> Constraint:
        """|x - r_m|^2 - distance_m^2"""
        left = np.concatenate([offsets, distances[:, None]], axis=1)
        return Constraint(cone, left, np.concatenate([offsets, -distances[:, None]], axis=1))

    constraints = {
        'ranges': compare(Cone.ZERO, joint.ranges[:, None] * one - joint.sigma[:, None] * e),
        'ellipsoid': _ellipsoid(joint, e, one),
        'signs': _signs(joint, e, ones),
        **_workspace(problem, frame, x, one),
    }
    if problem.keep_out.any():
        constraints['coherent'] = compare(Cone.NONNEGATIVE, problem.keep_out[:, None] * one)
    limits = np.concatenate([frame.reach / frame.unit + 1e-3, np.ones(count + 1)])
    return Program(frame.origin, frame.unit, constraints, limits)


def _ellipsoid(joint: JointBound, errors: Array, one: Array) -> Constraint:
    """1 - u' inv(Sigma) u >= 0"""
    whitened = (joint.whitener * joint.sigma) @ errors
    return total(Cone.NONNEGATIVE, [one, whitened], [one, -whitened])


def _signs(joint: JointBound, errors: Array, ones: Array) -> Constraint:
    """y_m - u_m >= 0: a distance is not negative."""
    return each(Cone.NONNEGATIVE, (joint.ranges / joint.sigma)[:, None] * ones - errors, ones)


def _workspace(problem: Problem, frame: Frame, x: Array, one: Array) -> dict[str, Constraint]:
    """(x_i - lower_i)(upper_i - x_i) >= 0, with an open side closed by the outer spheres."""
    if not problem.is_walled:
        return {}
    walled = np.isfinite(problem.lower) | np.isfinite(problem.upper)
    lower, upper = ((corner - frame.origin)[:, None] * one for corner in problem.outer_box())
    return {'workspace': each(Cone.NONNEGATIVE, (x - lower)[walled], (upper - x)[walled])}
