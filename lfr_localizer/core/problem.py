"""The feasible set: the positions that explain the ranges."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import EPSILON, Array, Indices, lengths
from lfr_localizer.core.capped import CappedBound

ROUNDING = 64 * EPSILON
"""Relative allowance for the handful of operations behind any one length."""
_MOST_TRACED = 8


@dataclass(frozen=True)
class JointBound:
    """The errors u = ranges - distances satisfy u' inv(shape) u <= 1.

    If there are fewer ranges than shells, they are the first ones.
    """

    ranges: Array
    shape: Array

    @cached_property
    def sigma(self) -> Array:
        """The largest error of each range alone, (M,)."""
        return np.sqrt(self.shape.diagonal())

    @cached_property
    def whitener(self) -> Array:
        """W with W' W = inv(shape), (M, M): the bound is |W u| <= 1."""
        root, _ = lapack.dpotrf(self.shape, lower=True)
        inverse: Array = lapack.dtrtri(root, lower=True)[0]
        return inverse

    def subset(self, rows: Indices) -> 'JointBound':
        """The bound on some of the errors. An ellipsoid's shadow is that of the submatrix."""
        return JointBound(self.ranges[rows], self.shape[np.ix_(rows, rows)])


@dataclass(frozen=True)
class Scaled:
    """For one scale s in [least, most], near_m <= s hypot(distance_m, rise_m) <= far_m."""

    least: float
    most: float
    rows: Array
    """near, far, and the least and the most rise, (M, 4)."""


@dataclass(frozen=True)
class Spikes:
    """Up to `most` shells may be violated besides the outliers, but none of the first `firm`."""

    most: int
    firm: int


@dataclass(frozen=True)
class Problem:
    """Positions x in the workspace with near_m <= |x - anchor_m| <= far_m, and in `joint`.

    The positions that one range allows are its *shell*. A shell with far < 0 is empty.
    Up to `max_outliers` groups of shells may be violated. `joint` then bounds the errors of the
    others, by the submatrix of its shape.
    """

    anchors: Array
    """The paper's r, (M, d)."""
    near: Array
    far: Array
    keep_out: Array
    """Radii of the balls that the paper's set X2 excludes, (M,). `near` includes them."""
    lower: Array
    """The workspace's corners, (d,) each, infinite where it is open."""
    upper: Array
    joint: JointBound | None = None
    max_outliers: int = 0
    groups: Indices | None = None
    """Labels 0, 1, ... of shells that count as one outlier together. None: each is alone."""
    levers: Array | None = None
    """Range m is measured from x + R(heading) lever_m, for one unknown heading, (M, 2)."""
    scaled: Scaled | None = None
    spikes: Spikes | None = None
    capped: tuple[CappedBound, ...] = ()

    @property
    def has_only_shells(self) -> bool:
        """Whether there is no other unknown, no spike and no cap."""
        return self.levers is None and not (self.scaled or self.spikes or self.capped)

    @property
    def is_traceable(self) -> bool:
        """In 3D, many outliers leave too many circles to sweep."""
        return self.has_only_shells and (self.dimension == 2 or self.max_outliers <= _MOST_TRACED)

    @property
    def is_one_ellipsoid(self) -> bool:
        """Whether one joint bound covers every range, with no exception and no other unknown."""
        covers = self.joint is not None and len(self.joint.ranges) == len(self.near)
        return covers and self.has_only_shells and not self.max_outliers

    @property
    def plain(self) -> 'Problem':
        """Without its joint bound, unless a relaxation can take that."""
        return self if self.is_one_ellipsoid or not self.joint else replace(self, joint=None)

    @property
    def dimension(self) -> int:
        return int(self.anchors.shape[1])

    @property
    def is_walled(self) -> bool:
        """Whether the workspace closes any side."""
        return any(map(math.isfinite, self.lower.tolist() + self.upper.tolist()))

    @cached_property
    def compiled(self) -> _kernel.Problem:
        groups = np.arange(len(self.near)) if self.groups is None else self.groups
        result = _kernel.Problem(
            self.anchors, self.near, self.far, self.lower, self.upper, groups, self.max_outliers
        )
        if self.joint is not None:
            result.bound_jointly(self.joint.ranges, self.joint.shape)
        if self.levers is not None:
            result.set_levers(self.levers)
        if self.scaled is not None:
            result.set_scale(self.scaled.least, self.scaled.most, self.scaled.rows)
        if self.spikes is not None:
            result.allow_spikes(self.spikes.most, self.spikes.firm)
        for bound in self.capped:
            result.add_capped(bound.rows, bound.terms, bound.cap)
        return result

    def around(self, origin: Array) -> 'Problem':
        """The same problem in coordinates centred on `origin`, widened to absorb rounding."""
        scale = np.abs(self.anchors).max()
        pad = ROUNDING * (scale + np.abs(self.far)) + 1e-12
        joint = self.joint
        if joint is not None:
            # |W pad| <= |W|_F |pad|, and W itself is good to epsilon times the condition number.
            gain = float(np.vdot(joint.whitener, joint.whitener))
            growth = math.sqrt(gain * (pad @ pad)) + 4 * EPSILON * gain * joint.shape.trace()
            joint = JointBound(joint.ranges, joint.shape * (1 + growth) ** 2)
        near, far = np.maximum(self.near - pad, 0.0), self.far + pad
        empty = near > far
        near[empty], far[empty] = 0.0, -1.0
        wall_pad, scaled = pad.max(), self.scaled
        if scaled is not None:
            pads = np.outer(pad + ROUNDING * np.abs(scaled.rows).sum(axis=1), [-2, 2, 0, 0])
            scaled = Scaled(scaled.least, scaled.most, scaled.rows + pads)
        return Problem(
            self.anchors - origin,
            near,
            far,
            np.maximum(self.keep_out - pad, 0.0),
            self.lower - origin - wall_pad,
            self.upper - origin + wall_pad,
            joint,
            self.max_outliers,
            self.groups,
            self.levers,
            scaled,
            self.spikes,
            tuple(bound.around(origin) for bound in self.capped),
        )

    def subset(self, rows: Indices) -> 'Problem':
        """The larger set that some of the ranges allow, when none may be an outlier."""
        shells = self.anchors[rows], self.near[rows], self.far[rows], self.keep_out[rows]
        joint = self.joint and self.joint.subset(rows)
        return Problem(*shells, self.lower, self.upper, joint)

    def distances(self, points: Array) -> Array:
        """From each of (P, d) points to each anchor, (P, M)."""
        return lengths(points[:, None] - self.anchors)

    def misses(self, distances: Array) -> Array:
        """How far each of (P, M) distances is outside its shell; negative inside."""
        return np.maximum(self.near - distances, distances - self.far)

    def worst(self, scores: Array) -> Array:
        """The largest of (P, M) scores in each row, once the outliers are excused."""
        if self.max_outliers == 0:
            return np.asarray(scores.max(axis=1))
        if self.groups is not None:
            members = (self.groups == group for group in range(self.groups.max() + 1))
            scores = np.column_stack([scores[:, member].max(axis=1) for member in members])
        if scores.shape[1] <= self.max_outliers:
            return np.full(len(scores), -np.inf)
        return np.sort(scores, axis=1)[:, -1 - self.max_outliers]

    def violation(self, points: Array) -> Array:
        """Roughly how many metres each of (P, d) points is from feasible; at most 0 if it is."""
        return self.compiled.violation(points)

    @cached_property
    def _radii(self) -> Array:
        """Of balls around the anchors that hold x, but for outliers. A spike's is infinite."""
        radii = (
            self.far if self.levers is None else self.far + lengths(self.levers) * (1 + ROUNDING)
        )
        if self.spikes is not None:
            radii = np.where(np.arange(len(radii)) < self.spikes.firm, radii, np.inf)
        return radii

    def outer_offsets(self, normals: Array) -> Array:
        """Bound s.x by the outer spheres and the workspace: the last resort, (K,)."""
        offsets = -self.worst(-(normals @ self.anchors.T + self._radii))
        corner = np.where(normals > 0, self.upper, np.where(normals < 0, self.lower, 0.0))
        return np.asarray(np.minimum(offsets, (normals * corner).sum(axis=1)))

    def outer_box(self) -> tuple[Array, Array]:
        """The corners of a box that holds the set."""
        return (
            np.maximum(self.worst(self.anchors.T - self._radii), self.lower),
            np.minimum(-self.worst(-self.anchors.T - self._radii), self.upper),
        )
