"""The position lies in a box."""

import math
from dataclasses import dataclass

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
        terms = origin.tolist() + self.lower.tolist() + self.upper.tolist()
        pad = ROUNDING * max(map(abs, filter(math.isfinite, terms))) + LEAST_PAD
        return Box(self.lower - origin - pad, self.upper - origin + pad)

    def reach(self, normals: Array) -> Array:
        return reach_of_box(normals, self.lower, self.upper)
