"""The likelihood bound: the true pose fits the ranges nearly as well as the best fit does.

    cost(pose) = sum of loss((error - common) / sigma) + (common / common_sigma)^2 / 2
    cost(true pose) <= cost(best fit) + level

The loss is Student's, so a spike or a blocked link costs about the same wherever the pose is, and
cancels out. `common` is the error that all the ranges share. docs/guarantee.md has the reasons.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import LEAST_PAD, ROUNDING, Array, Indices, Mask, lengths
from lfr_localizer.core.constraint import Constraint, Misfit, Work
from lfr_localizer.core.constraints.box import Box

FREEDOM = 4.0
"""The degrees of freedom of Student's loss. With more, one spike can capture the best fit."""
LONG_WIDTH = 1.75
"""Reflections and obstacles make a range long, so that side of the loss is so much wider."""

LEAST_SIGMA, MOST_LEVEL = 1e-6, 500.0
DEFAULT_MAX_MISFIT = 5.0
"""The cost of a range that is about 7 sigmas short, or 12 long."""

_WORK = {2: Work(200, 2400, 1e-2), 3: Work(1000, 15_000, 1e-2)}
"""The set is smooth, so few cells come close to a face."""


def loss(errors: Array) -> Array:
    """Student's loss of errors that are measured in sigmas. Near 0 it is half their square."""
    widths = np.where(errors > 0, errors / LONG_WIDTH, errors)
    return np.asarray(FREEDOM / 2 * np.log1p(widths**2 / FREEDOM))


class Costs(NamedTuple):
    """Those of one pose."""

    own_errors: Array
    """Each range's error less the common one, in sigmas."""
    of_ranges: Array
    of_common_error: float

    @property
    def total(self) -> float:
        return float(self.of_ranges.sum()) + self.of_common_error


class BestFit(NamedTuple):
    pose: Array
    """x, y, z and the heading."""
    shares: Array
    """The common error is `shares @ errors`: their mean as the fit weighs them, drawn towards 0."""


@dataclass(frozen=True)
class LikelihoodBound(Constraint):
    """The true pose has an `excess` of at most `level`, once each error is moved by its `slack`.

    The error of a range is measured - |x + R(heading) lever - anchor|.
    """

    anchors: Array
    """(N, 3). In 2D the target is at z = 0."""
    levers: Array
    """(N, 2)"""
    measured: Array
    sigmas: Array
    groups: Indices
    """Labels 0, 1, ... of the ranges that are wrong together, such as an anchor's, (N,)."""
    workspace: Box
    """Where the best fit is sought."""
    common_sigma: float
    level: float
    max_misfits: tuple[float, float]
    """A group is suspected if either of its `misfits` is over its limit here."""
    max_outliers: int = 0
    slack: Array | float = 0.0
    """Metres, for each range or for all."""

    @cached_property
    def best_fit(self) -> BestFit:
        corners = np.array([self.workspace.lower, self.workspace.upper])
        return BestFit(*_kernel.best_fit(corners=corners, **self._cost_fields()))

    @cached_property
    def best_costs(self) -> Costs:
        return self.costs(self.best_fit.pose)

    @property
    def misfits(self) -> Array:
        """What each group's short ranges, and its long ones, cost at the best fit, (G, 2).

        Both are divided by the number of all its ranges.
        """
        errors, costs, _ = self.best_costs
        sums = [np.bincount(self.groups, costs * is_so) for is_so in (errors < 0, errors > 0)]
        return np.asarray((sums / np.bincount(self.groups)).T)

    @cached_property
    def is_suspected(self) -> Mask:
        return np.asarray((self.misfits > self.max_misfits).any(axis=1))

    @cached_property
    def outliers(self) -> int:
        """How many groups the bound leaves out: whichever add most to the excess of a pose.

        Suspects are beyond what the level was fitted to, and the best fit may blame the wrong
        ones. So as many are left out as there are suspects, which enlarges the region.
        """
        return max(self.max_outliers, int(self.is_suspected.sum()))

    def links(self, pose: Array) -> Array:
        """From each anchor to its antenna, at a pose of x, y, z and the heading, (N, 3)."""
        cosine, sine = math.cos(pose[3]), math.sin(pose[3])
        return np.asarray(
            pose[:3] + self.levers @ [[cosine, sine, 0], [-sine, cosine, 0]] - self.anchors
        )

    def costs(self, pose: Array) -> Costs:
        errors = self.measured - lengths(self.links(pose))
        common = float(self.best_fit.shares @ errors)
        own_errors = (errors - common) / self.sigmas
        of_common_error = (common / self.common_sigma) ** 2 / 2 if self.common_sigma else 0.0
        return Costs(own_errors, loss(own_errors), of_common_error)

    def excess(self, pose: Array) -> float:
        """How much more a pose costs than the best fit, with no group left out."""
        return self.costs(pose).total - self.best_costs.total

    def misfit(self) -> Misfit:
        """Groups that fit must outnumber those that do not, and be enough to check each other."""
        is_wrong = self.is_suspected
        wrong, right = int(is_wrong.sum()), int((~is_wrong).sum())
        is_excused = wrong <= self.max_outliers
        is_outvoted = is_excused or right > max(wrong, len(self.workspace.lower))
        suspects = tuple(np.flatnonzero(is_wrong[self.groups]).tolist())
        return Misfit(suspects, is_excused, is_outvoted)

    def compile(self) -> _kernel.Constraint:
        groups = self.groups if self.outliers else np.zeros_like(self.groups)  # one is quicker
        return _kernel.constraint(
            'likelihood',
            **self._cost_fields(),
            shares=self.best_fit.shares,
            groups=groups,
            best_costs=np.bincount(groups, self.best_costs.of_ranges),
            best_common_cost=self.best_costs.of_common_error,
            level=self.level,
            slack=self.slack + np.zeros(len(self.measured)),
            max_outliers=self.outliers,
        )

    def around(self, origin: Array) -> 'LikelihoodBound':
        pad = 4 * ROUNDING * (np.abs(self.anchors).max() + np.abs(self.measured).max()) + LEAST_PAD
        anchors = self.anchors.copy()
        anchors[:, : len(origin)] -= origin
        workspace = self.workspace.around(origin)
        return replace(self, anchors=anchors, workspace=workspace, slack=self.slack + pad)

    def landmark(self) -> Array:
        return self.anchors[0, : len(self.workspace.lower)]

    def reach(self, normals: Array) -> Array:
        """Some range that is no outlier costs at most their mean, so it is not far too short."""
        most_cost = self.level + self.best_costs.total
        group_sizes = np.sort(np.bincount(self.groups))
        least_count = group_sizes[: max(len(group_sizes) - self.outliers, 0)].sum()
        if not least_count:
            return np.full(len(normals), np.inf)
        mean_cost = most_cost / least_count
        own_errors = self.sigmas * math.sqrt(FREEDOM * math.expm1(2 * mean_cost / FREEDOM))
        common_error = self.common_sigma * math.sqrt(2 * most_cost)
        slack = 2 * np.max(self.slack)  # of the range, and of the common error
        radii = self.measured + own_errors + common_error + lengths(self.levers) + slack
        centres = normals @ self.anchors[:, : normals.shape[1]].T
        return np.asarray((centres + radii + 1e-9 * np.abs(radii)).max(axis=1))

    def work(self, dimension: int) -> Work:
        return _WORK[dimension]

    def effort(self) -> float:
        return len(self.measured)

    def _cost_fields(self) -> dict[str, object]:
        """What the class `Likelihood` of kernel/likelihood/cost.hpp reads."""
        return {
            'anchors': self.anchors,
            'levers': self.levers,
            'measured': self.measured,
            'sigmas': self.sigmas,
            'common_sigma': self.common_sigma,
            'freedom': FREEDOM,
            'long_width': LONG_WIDTH,
        }
