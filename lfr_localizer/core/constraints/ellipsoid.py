"""The errors lie jointly in an ellipsoid, as in the paper."""

import math
from dataclasses import dataclass

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import EPSILON, Array
from lfr_localizer.core.constraints.intervals import IntervalBound
from lfr_localizer.core.outline import ErrorEllipsoid, Outline


@dataclass(frozen=True)
class EllipsoidBound(IntervalBound):
    """Every range keeps its shell, and the errors of the first ones keep an ellipsoid too.

    With outliers, the ellipsoid bounds the errors of the other ranges by their submatrix.
    """

    ellipsoid: ErrorEllipsoid

    def compile(self) -> _kernel.Constraint:
        return _kernel.constraint(
            'ellipsoid',
            measured=self.ellipsoid.measured,
            shape=self.ellipsoid.shape,
            **self.shells.kernel_fields(),
        )

    def around(self, origin: Array) -> 'EllipsoidBound':
        pad = self.shells.rounding()
        whitener, shape = self.ellipsoid.whitener, self.ellipsoid.shape
        # Errors that are each off by `pad` change |W u| by at most |W|_F |pad|. And W itself is
        # good to epsilon times the condition number, which is at most |W|_F^2 trace(shape). That
        # is already generous, and the factor 4 is a margin for the operations behind it.
        squared_norm = float(np.vdot(whitener, whitener))
        by_distances = math.sqrt(squared_norm * (pad @ pad))
        by_whitener = 4 * EPSILON * squared_norm * shape.trace()
        growth = 1 + by_distances + by_whitener
        ellipsoid = ErrorEllipsoid(self.ellipsoid.measured, shape * growth**2)
        return EllipsoidBound(self.shells.around(origin, pad), ellipsoid)

    def outline(self, lower: Array, upper: Array) -> Outline | None:
        shells = self.shells
        if not Outline.can_hold(shells):
            return None
        covers_every_range = len(self.ellipsoid.measured) == len(shells)
        if covers_every_range and not shells.max_outliers:
            return Outline(shells, lower, upper, self.ellipsoid)
        return Outline(shells, lower, upper, is_exact=False)

    def effort(self) -> float:
        triangular_solves = len(self.ellipsoid.measured) ** 2 / 16
        return super().effort() + triangular_solves * (1 + 4 * self.shells.max_outliers)
