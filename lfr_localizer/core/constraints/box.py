"""The position lies in a box."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import LEAST_PAD, ROUNDING, Array
from lfr_localizer.core.constraint import Constraint
from lfr_localizer.core.geometry.polytope import reach_of_box


@dataclass(frozen=True)
class Box(Constraint):
    """lower <= x <= upper. Each corner is (d,), and infinite where the box is open."""

    lower: Array
    upper: Array

    def compile(self) -> _kernel.Constraint:
        return _kernel.constraint('box', lower=self.lower, upper=self.upper)

    def around(self, origin: Array) -> 'Box':
        # A difference is rounded in proportion to the larger of its two terms.
        pad = ROUNDING * max(map(abs, origin.tolist())) + LEAST_PAD
        return Box(
            self.lower - origin - (pad + ROUNDING * np.abs(self.lower)),
            self.upper - origin + (pad + ROUNDING * np.abs(self.upper)),
        )

    def reach(self, normals: Array) -> Array:
        return reach_of_box(normals, self.lower, self.upper)
