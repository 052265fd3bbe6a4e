"""The three relaxations, as programs. docs/method.md derives them.

Each error is measured in its own bound, e_m = u_m / sigma_m, and t_m stands for e_m^2.
"""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.outline import ErrorEllipsoid, Outline
from lfr_localizer.core.relaxation.program import (
    Cone,
    Program,
    QuadraticForms,
    one_per_row,
    sum_of_rows,
)


@dataclass(frozen=True)
class Extent:
    """Where the set is and how large. `origin` and `unit` affect conditioning only."""

    origin: Array
    unit: float
    half: Array
    """A valid bound on |x - origin| along each axis, (d,)."""


class _Lift:
    """Rows over xi = (x, z, extras, 1), where z = |x|^2 and every extra lies in [-1, 1]."""

    def __init__(self, outline: Outline, extent: Extent, extras: int) -> None:
        dimension = outline.dimension
        self.outline, self.extent = outline, extent
        self.anchors = outline.shells.anchors - extent.origin
        self.anchor_norms = lengths(self.anchors)
        # In this unit z moves a squared distance about as much as x does.
        z_unit = extent.unit * (extent.unit + 2 * self.anchor_norms.min())
        basis = np.eye(dimension + extras + 2)
        self.x = basis[:dimension] * extent.unit
        self.z = basis[dimension : dimension + 1] * z_unit
        self.extras, self.one = basis[dimension + 1 : -1], basis[-1:]
        self.ones = self.one.repeat(len(self.anchors), axis=0)
        reach = extent.half + 1e-3 * extent.unit  # a little more, so that it is never 0
        self._limits = np.concatenate(
            [reach / extent.unit, [reach @ reach / z_unit], np.ones(extras + 1)]
        )
        self._terms_in_x = self.z - 2 * self.anchors @ self.x

    def squared_distances(self, less: Array) -> Array:
        """The rows of |x - r_m|^2 - less_m^2, (M, n)."""
        constant = (self.anchor_norms - less) * (self.anchor_norms + less)
        return np.asarray(self._terms_in_x + constant[:, None] * self.one)

    def errors_and_squares(self, ellipsoid: ErrorEllipsoid, free: Array) -> tuple[Array, Array]:
        """The rows of e and t, given that |x - r_m|^2 = (y_m - u_m)^2 ties each pair together.

        `free` stands for t_m, or for e_m where y_m is too near zero to divide by.
        """
        excess = self.squared_distances(ellipsoid.measured) / ellipsoid.sigma[:, None] ** 2
        slope = (2 * ellipsoid.measured / ellipsoid.sigma)[:, None]  # excess = t - slope e
        can_divide = np.abs(slope) > 1
        errors = np.where(can_divide, (free - excess) / np.where(can_divide, slope, 1.0), free)
        return errors, np.where(can_divide, free, excess + slope * free)

    def program(self, constraints: dict[str, QuadraticForms]) -> Program:
        """Add the constraints that every relaxation shares."""
        outline, x, one = self.outline, self.x, self.one
        constraints['norm'] = sum_of_rows(Cone.ZERO, [x, one], [x, -self.z])
        if outline.shells.keep_out.any():
            clear = self.squared_distances(outline.shells.keep_out)
            constraints['coherent'] = one_per_row(Cone.NONNEGATIVE, clear, self.ones)
        constraints.update(_workspace(outline, self.extent, x, one))
        return Program(self.extent.origin, self.extent.unit, constraints, self._limits)


def lfr_intervals(outline: Outline, extent: Extent) -> Program:
    """`lfr` for intervals. Each squared distance is affine in a delta_m with 1 - delta_m^2 >= 0."""
    lift = _Lift(outline, extent, extras=0)
    above, below = (
        lift.squared_distances(outline.shells.near),
        -lift.squared_distances(outline.shells.far),
    )
    return lift.program({'shells': one_per_row(Cone.NONNEGATIVE, above, below)})


def lfr(outline: Outline, ellipsoid: ErrorEllipsoid, extent: Extent) -> Program:
    """`lfr` for an ellipsoid: the flattening map of the paper's scalar example, once per anchor.

    xi = (x, z, t, 1), and (1, e)(1, e)' - (e, t)(e, t)' is PSD for each anchor.
    """
    lift = _Lift(outline, extent, extras=len(ellipsoid.measured))
    one, size = lift.ones, lift.one.size
    e, t = lift.errors_and_squares(ellipsoid, lift.extras)
    flattening = QuadraticForms(
        Cone.PSD,
        np.concatenate([one - e, 2 * e, e - t], axis=1).reshape(-1, 1, size),
        np.concatenate([one + e, one - t, e + t], axis=1).reshape(-1, 1, size),
        order=2,
    )
    squares = QuadraticForms(
        Cone.ZERO, np.array([e, t]).swapaxes(0, 1), np.array([e, -one]).swapaxes(0, 1)
    )
    return lift.program(
        {
            'flattening': flattening,
            'squares': squares,
            'ellipsoid': _within_ellipsoid(ellipsoid, e, lift.one),
            'signs': _signs(ellipsoid, e, one),
        }
    )


def lfr_full(outline: Outline, ellipsoid: ErrorEllipsoid, extent: Extent) -> Program:
    """The paper's relaxation, on the face of the PSD cone that holds all its feasible points.

    xi = (x, z, t, p, 1), where p_mk stands for e_m e_k off the diagonal and p_mm = t_m. With
    w = (1, u) and V = u w', the flattening inequality is w w' - V' inv(Sigma) V PSD.
    """
    count = len(ellipsoid.measured)
    lift = _Lift(outline, extent, extras=count * count)
    products = lift.extras.reshape(count, count, -1).copy()
    diagonal = np.arange(count)
    e, products[diagonal, diagonal] = lift.errors_and_squares(
        ellipsoid, products[diagonal, diagonal]
    )
    w = np.vstack([lift.one, e])[:, None]
    whitened = (ellipsoid.whitener * ellipsoid.sigma) @ np.concatenate([e[None], products])
    rows, columns = np.tril_indices(count + 1)
    doubled = np.where(rows == columns, 1.0, 2.0)[:, None, None]
    flattening = QuadraticForms(
        Cone.PSD,
        np.concatenate([w, whitened], axis=1)[rows] * doubled,
        np.concatenate([w, -whitened], axis=1)[columns],
        order=count + 1,
    )
    return lift.program({'flattening': flattening, 'signs': _signs(ellipsoid, e, lift.ones)})


def sdp(outline: Outline, ellipsoid: ErrorEllipsoid, extent: Extent) -> Program:
    """The paper's benchmark: Shor's relaxation over xi = (x, e, 1).

    The paper also carries z, but only linearly, so writing |x|^2 for it changes nothing.
    """
    count, dimension = outline.shells.anchors.shape
    basis = np.eye(dimension + count + 1)
    x, e, one = basis[:dimension] * extent.unit, basis[dimension:-1], basis[-1:]
    ones = one.repeat(count, axis=0)
    offsets = x - (outline.shells.anchors - extent.origin)[:, :, None] * one

    def compare(cone: Cone, distances: Array) -> QuadraticForms:
        """|x - r_m|^2 - distance_m^2"""
        left = np.concatenate([offsets, distances[:, None]], axis=1)
        return QuadraticForms(cone, left, np.concatenate([offsets, -distances[:, None]], axis=1))

    constraints = {
        'ranges': compare(
            Cone.ZERO, ellipsoid.measured[:, None] * one - ellipsoid.sigma[:, None] * e
        ),
        'ellipsoid': _within_ellipsoid(ellipsoid, e, one),
        'signs': _signs(ellipsoid, e, ones),
        **_workspace(outline, extent, x, one),
    }
    if outline.shells.keep_out.any():
        constraints['coherent'] = compare(Cone.NONNEGATIVE, outline.shells.keep_out[:, None] * one)
    limits = np.concatenate([extent.half / extent.unit + 1e-3, np.ones(count + 1)])
    return Program(extent.origin, extent.unit, constraints, limits)


def _within_ellipsoid(ellipsoid: ErrorEllipsoid, errors: Array, one: Array) -> QuadraticForms:
    """1 - u' inv(Sigma) u >= 0"""
    whitened = (ellipsoid.whitener * ellipsoid.sigma) @ errors
    return sum_of_rows(Cone.NONNEGATIVE, [one, whitened], [one, -whitened])


def _signs(ellipsoid: ErrorEllipsoid, errors: Array, ones: Array) -> QuadraticForms:
    """y_m - u_m >= 0: a distance is not negative."""
    return one_per_row(
        Cone.NONNEGATIVE, (ellipsoid.measured / ellipsoid.sigma)[:, None] * ones - errors, ones
    )


def _workspace(outline: Outline, extent: Extent, x: Array, one: Array) -> dict[str, QuadraticForms]:
    """(x_i - lower_i)(upper_i - x_i) >= 0, with an open side closed by the outer spheres."""
    if not outline.is_walled:
        return {}
    walled = np.isfinite(outline.lower) | np.isfinite(outline.upper)
    lower, upper = ((corner - extent.origin)[:, None] * one for corner in outline.outer_box())
    return {'workspace': one_per_row(Cone.NONNEGATIVE, (x - lower)[walled], (upper - x)[walled])}
