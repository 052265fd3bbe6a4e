"""The positions that one range allows are a *shell* around its anchor: an annulus in 2D."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfr_localizer.core.arrays import LEAST_PAD, ROUNDING, Array, Indices, Mask, lengths

EMPTY = -1.0
"""The `far` of a shell that holds no position."""


@dataclass(frozen=True)
class Shells:
    """M conditions near <= |x + R(heading) lever - anchor| <= far. Some may be violated."""

    anchors: Array
    """The paper's r, (M, d)."""
    near: Array
    far: Array
    keep_out: Array
    """The radii of the balls that the paper's set X2 excludes, (M,). `near` includes them."""
    max_outliers: int = 0
    """How many groups of shells may be violated."""
    groups: Indices | None = None
    """Labels 0, 1, ... of the shells that are one outlier together. None: each is alone."""
    levers: Array | None = None
    """The antenna's horizontal lever arm in the robot's frame, (M, 2). None: it is at x."""
    max_spikes: int = 0
    """How many single shells may be violated besides, of those that `may_be_spike`."""
    may_be_spike: Mask | None = None

    def __len__(self) -> int:
        return len(self.near)

    @property
    def is_plain(self) -> bool:
        """Whether they bound the position alone, and only outliers excuse them."""
        return self.levers is None and not self.max_spikes

    def kernel_fields(self) -> dict[str, Array | Indices | Mask | float | None]:
        """What the class `Shells` of kernel/constraints/shells.hpp reads."""
        return {
            'anchors': self.anchors,
            'near': self.near,
            'far': self.far,
            'levers': self.levers,
            'groups': self.groups,
            'max_outliers': self.max_outliers,
            'max_spikes': self.max_spikes,
            'may_be_spike': self.may_be_spike,
        }

    def rounding(self) -> Array:
        """Metres that exceed the rounding in moving each anchor and in any distance to it, (M,)."""
        magnitudes = np.abs(self.anchors).max() + np.abs(self.far)
        if self.levers is not None:
            magnitudes += lengths(self.levers)
        return np.asarray(ROUNDING * magnitudes + LEAST_PAD)

    def around(self, origin: Array, pad: Array) -> 'Shells':
        """In coordinates centred on `origin`, with each side moved out by `pad` metres."""
        near = np.maximum(self.near - pad, 0.0)
        far = self.far + pad
        is_empty = near > far
        near[is_empty], far[is_empty] = 0.0, EMPTY
        return Shells(
            anchors=self.anchors - origin,
            near=near,
            far=far,
            keep_out=np.maximum(self.keep_out - pad, 0.0),
            max_outliers=self.max_outliers,
            groups=self.groups,
            levers=self.levers,
            max_spikes=self.max_spikes,
            may_be_spike=self.may_be_spike,
        )

    def reach(self, normals: Array) -> Array:
        """Upper bounds on normal . x from the shells' outer spheres, (K,).

        Each sphere gives a bound. The outliers may be those with the lowest, so they are left out.
        """
        return -self.worst_unexcused(-(normals @ self.anchors.T + self._outer_radii))

    @cached_property
    def _outer_radii(self) -> Array:
        """Of balls around the anchors that hold x, unless the shell is an outlier."""
        radii = self.far
        if self.levers is not None:  # x is within a lever's length of the antenna
            radii = radii + lengths(self.levers) * (1 + ROUNDING)
        if self.max_spikes and self.may_be_spike is not None:  # a spike says nothing
            radii = np.where(self.may_be_spike, np.inf, radii)
        return radii

    def distances(self, points: Array) -> Array:
        """From each of (P, d) points to each anchor, (P, M)."""
        return lengths(points[:, None] - self.anchors)

    def misses(self, distances: Array) -> Array:
        """How far each of (P, M) distances is outside its shell. It is negative inside."""
        return np.maximum(self.near - distances, distances - self.far)

    def worst_unexcused(self, scores: Array) -> Array:
        """The highest of (P, M) scores in each row, without the `max_outliers` highest groups."""
        if self.max_outliers == 0:
            return np.asarray(scores.max(axis=1))
        if self.groups is not None:
            members = (self.groups == group for group in range(self.groups.max() + 1))
            scores = np.column_stack([scores[:, member].max(axis=1) for member in members])
        if scores.shape[1] <= self.max_outliers:
            return np.full(len(scores), -np.inf)
        return np.sort(scores, axis=1)[:, -1 - self.max_outliers]
