"""Multipliers of the `lfr` relaxation without a solver, for an ellipsoid.

Gauss-Newton steps find the local maximiser of s.x, for all directions at once. Its optimality
conditions give multipliers, which are verified like any others. Where the verified bound meets
the maximiser, it is the best possible, so no solver could do better.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from lfr_localizer.core.arrays import Array, Mask, dots, lengths
from lfr_localizer.core.problem import JointBound, Problem
from lfr_localizer.core.relaxation.program import Multipliers
from lfr_localizer.core.relaxation.relaxations import Frame, lfr
from lfr_localizer.core.relaxation.verify import verified_offsets

_MAX_STEPS = 8
_CONVERGED = 1e-2
"""A step this small, as a share of the set's size, leaves an error of about its square."""
_INSET = 1e-3
_TIGHT = 3e-3
_FLATTENING_SHARE = 0.15


@dataclass(frozen=True)
class Fit:
    """A least-squares position, and the shape of the set around it."""

    position: Array
    scatter: Array
    """inv(J' inv(Sigma) J), (d, d), where J holds the unit vectors from the anchors."""
    size: float
    """The root of the scatter's trace, in metres."""
    residual: float
    """u' inv(Sigma) u at the position."""


@dataclass(frozen=True)
class Certified:
    """Verified bounds, infinite where there is none."""

    offsets: Array
    witnesses: Array
    """Feasible points, (P, d)."""
    optimal: Mask
    """Where the bound is the best that the ellipsoid alone allows, (K,)."""
    tight: Mask
    """Where the shells and workspace do not improve on that either, (K,)."""
    elliptic: bool = False
    """Whether the maximisers lie where the fit's ellipse puts them, so the set has no bend."""


@np.errstate(all='ignore')
def fit(problem: Problem, joint: JointBound) -> Fit | None:
    """Fit a position. None if the anchors do not fix one, or it is not feasible."""
    anchors, dimension = problem.anchors, problem.dimension
    if len(anchors) <= dimension:
        return None
    try:
        # Differences of squared ranges are linear in x.
        centred = anchors - anchors.sum(axis=0) / len(anchors)
        excess = dots(anchors, anchors) - joint.ranges**2
        _, position, singular = lapack.dposv(2 * centred.T @ centred, excess @ centred)
        if singular:
            return None
        for _ in range(_MAX_STEPS):
            scatter, step, residual = _linearised(anchors, joint, position[None])
            position, variance = position + step[0], float(scatter[0].trace())
            if step[0] @ step[0] < 0.05 * variance:
                break
    except np.linalg.LinAlgError:
        return None
    usable = residual[0] < 1 and 0 < variance < np.inf
    return Fit(position, scatter[0], variance**0.5, float(residual[0])) if usable else None


@np.errstate(all='ignore')
def certify(problem: Problem, joint: JointBound, start: Fit, normals: Array) -> Certified:
    """Bound s.x for each of (K, d) normals."""
    try:
        points, weight, steps = _maximisers(problem.anchors, joint, start, normals)
    except np.linalg.LinAlgError:
        nothing = np.full(len(normals), np.inf)
        return Certified(nothing, normals[:0], nothing < 0, nothing < 0)
    multipliers = _multipliers(joint, problem.distances(points), weight)
    spokes = points - start.position
    witnesses = points - _INSET * spokes
    feasible = problem.violation(witnesses) <= 0

    reach = np.abs(problem.anchors[0] - start.position) + abs(problem.far[0])
    program = lfr(problem, joint, Frame(start.position, start.size, reach))
    ceilings = normals @ start.position + 4 * start.size
    offsets = verified_offsets(program, normals, multipliers, ceilings)
    close = offsets - dots(witnesses, normals) <= _TIGHT * dots(spokes, normals)
    tight = close & feasible
    optimal = tight if tight.all() else close & (joint.usage(problem.distances(witnesses)) <= 1)
    return Certified(offsets, witnesses[feasible], optimal, tight, elliptic=steps == 1)


def _linearised(anchors: Array, joint: JointBound, points: Array) -> tuple[Array, Array, Array]:
    """At each of (K, d) points: the scatter, the least-squares step and the residual after it."""
    offsets = points[:, None] - anchors
    distances = lengths(offsets)
    jacobian = joint.whitener @ (offsets / distances[:, :, None])
    errors = (joint.ranges - distances) @ joint.whitener.T
    scatter = np.asarray(np.linalg.inv(jacobian.transpose(0, 2, 1) @ jacobian), dtype=float)
    gradient = errors[:, None] @ jacobian
    step = (gradient @ scatter)[:, 0]
    return scatter, step, dots(errors, errors) - dots(gradient[:, 0], step)


def _maximisers(
    anchors: Array, joint: JointBound, start: Fit, normals: Array
) -> tuple[Array, Array, int]:
    """The local maximisers of s.x, (K, d), the ellipsoid's multipliers, and the steps taken."""
    along = normals @ start.scatter
    stretch = np.sqrt((1 - start.residual) / dots(along, normals))
    spokes = stretch[:, None] * along
    points, enough = start.position + spokes, _CONVERGED * np.abs(spokes).max()
    for steps in itertools.count(1):
        scatter, step, residual = _linearised(anchors, joint, points)
        along = (normals[:, None] @ scatter)[:, 0]
        stretch = np.sqrt(np.maximum(1 - residual, 1e-12) / dots(along, normals))
        step += stretch[:, None] * along
        points = points + step
        if np.abs(step).max() < enough or steps == _MAX_STEPS:
            break
    return points, 0.5 / stretch, steps


def _multipliers(joint: JointBound, distances: Array, weight: Array) -> Multipliers:
    """Weights that make the maximiser a stationary point of a concave Lagrangian."""
    errors = joint.ranges - distances
    weight = weight[:, None]
    squares = -weight * (errors @ joint.whitener.T @ joint.whitener) / distances
    # (e - e*)^2 - (t - e* e)^2 is flat at the maximiser and curves the Lagrangian in t.
    # Gershgorin's bound stands in for the largest eigenvalue of Sigma.
    variances = joint.shape.diagonal()
    curve = weight * (_FLATTENING_SHARE / np.abs(joint.shape).sum(axis=1).max() * variances)
    scaled = errors / joint.sigma
    flattening = np.array([curve * scaled * scaled, -curve * scaled, curve]).transpose(1, 2, 0)
    return {
        'ellipsoid': weight,
        'squares': squares * variances,
        'norm': -squares.sum(axis=1, keepdims=True),
        'flattening': flattening.reshape(len(weight), -1),
    }
