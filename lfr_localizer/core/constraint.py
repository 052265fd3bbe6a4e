"""What every constraint can do. Solvers see nothing else of it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array
from lfr_localizer.core.outline import Outline


class Work(NamedTuple):
    """How far a paving should go. Less work is looser, and never wrong."""

    cells: int
    """How many cells are enough to show the shape of the set."""
    budget: int
    """The most cells to judge while the faces are tightened."""
    tolerance: float
    """A face is tight once a feasible point is within this share of the set's width."""


FINE = {2: Work(300, 20_000, 2e-3), 3: Work(1500, 60_000, 2e-3)}
"""By dimension, for a constraint on the position alone."""
COARSE = {2: Work(800, 4000, 1e-2), 3: Work(1500, 30_000, 1e-2)}
"""With a heading, a scale or spikes, every further digit costs far more."""


class Misfit(NamedTuple):
    """How the ranges disagree, where a constraint can tell that without being solved."""

    suspects: tuple[int, ...] = ()
    """The ranges that disagree with the rest."""
    is_excused: bool = True
    """Whether the stated bounds allow for that."""
    is_outvoted: bool = True
    """Whether enough of the rest agree on a position for a region to be given."""


class Constraint(ABC):
    """A condition that the true state satisfies, as long as the stated bounds hold.

    The state is the target's position x in the anchors' frame, its heading, and the scale that is
    common to all ranges. A kind of constraint must define the first two methods. It may leave the
    rest as they are; but if it defines `reach` or `outline`, the guarantee rests on those too.
    """

    @abstractmethod
    def compile(self) -> _kernel.Constraint:
        """Its half in the kernel, which rules out cells of states. See kernel/constraint.hpp."""

    @abstractmethod
    def around(self, origin: Array) -> 'Constraint':
        """The same in coordinates centred on `origin`, (d,).

        Any rounding must enlarge the feasible set: a shell gets thicker, and an obstacle smaller.
        """

    def landmark(self) -> Array | None:
        """A point near its data, (d,), if it has one. An origin there keeps coordinates small."""
        return None

    def reach(self, normals: Array) -> Array:
        """Quick upper bounds on normal . x for (K, d) unit normals, or infinity, (K,)."""
        return np.full(len(normals), np.inf)

    def outline(self, lower: Array, upper: Array) -> Outline | None:
        """The shells that it implies, between a workspace's corners.

        Only give them if they are close to the constraint, because they replace the paving
        wherever they can.
        """
        return None

    def misfit(self) -> Misfit:
        """A constraint whose set is never empty reports here that its ranges disagree."""
        return Misfit()

    def work(self, dimension: int) -> Work:
        """The most that a paving should spend on it."""
        return FINE[dimension]

    def effort(self) -> float:
        """The time that it takes to judge a cell, in units of the time for one shell."""
        return 1.0
