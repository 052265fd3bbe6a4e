"""One form for every relaxation.

A lifted vector xi ends in the constant 1. Each quantity is then a row vector, and each
constraint a quadratic form in xi that is zero, non-negative or an entry of a PSD matrix.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from lfr_localizer.core.arrays import Array


class Cone(Enum):
    """What the entries of a constraint satisfy."""

    ZERO = auto()
    NONNEGATIVE = auto()
    PSD = auto()


@dataclass(frozen=True)
class QuadraticForms:
    """Entry e is the sum over p of (left[e, p] . xi)(right[e, p] . xi). Both are (E, P, n).

    A PSD constraint holds one or more matrices of size `order`, each as its lower triangle, row
    by row. Its multipliers are laid out alike. An entry off the diagonal is stored doubled, so
    that the dot product with the multipliers is the trace of the matrices' product.
    """

    cone: Cone
    left: Array
    right: Array
    order: int = 1

    def __len__(self) -> int:
        return len(self.left)


Multipliers = dict[str, Array]
"""For each constraint by name, (K, E) weights: one row per direction. Absent means zero."""


@dataclass(frozen=True)
class Program:
    """Constraints that the lift of every feasible position satisfies."""

    origin: Array
    unit: float
    """The first d entries of xi are (x - origin) / unit."""
    constraints: dict[str, QuadraticForms]
    limits: Array
    """Bounds on the magnitude of each entry of a feasible xi, (n,)."""

    def objectives(self, normals: Array) -> Array:
        """The symmetric matrices of s.(x - origin), (K, n, n)."""
        size, dimension = len(self.limits), len(self.origin)
        forms = np.zeros((len(normals), size, size))
        forms[:, -1, :dimension] = forms[:, :dimension, -1] = normals * (self.unit / 2)
        return forms


def one_per_row(cone: Cone, left: Array, right: Array) -> QuadraticForms:
    """One entry per row: (left[e] . xi)(right[e] . xi)."""
    return QuadraticForms(cone, left[:, None], right[:, None])


def sum_of_rows(cone: Cone, left: list[Array], right: list[Array]) -> QuadraticForms:
    """A single entry: the sum of the products of all the rows."""
    return QuadraticForms(cone, np.concatenate(left)[None], np.concatenate(right)[None])
