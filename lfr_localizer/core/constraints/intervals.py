"""Each error lies in its own interval."""

from dataclasses import dataclass

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array
from lfr_localizer.core.constraint import COARSE, FINE, Constraint, Work
from lfr_localizer.core.outline import Outline
from lfr_localizer.core.shells import Shells


@dataclass(frozen=True)
class IntervalBound(Constraint):
    """The antenna is in every shell, but for outliers and spikes.

    A kind of bound that adds a condition to its shells can derive from this one.
    """

    shells: Shells

    def compile(self) -> _kernel.Constraint:
        return _kernel.constraint('intervals', **self.shells.kernel_fields())

    def around(self, origin: Array) -> 'IntervalBound':
        return IntervalBound(self.shells.around(origin, self.shells.rounding()))

    def landmark(self) -> Array:
        first_anchor: Array = self.shells.anchors[0]
        return first_anchor

    def reach(self, normals: Array) -> Array:
        return self.shells.reach(normals)

    def outline(self, lower: Array, upper: Array) -> Outline | None:
        return Outline(self.shells, lower, upper) if Outline.can_hold(self.shells) else None

    def work(self, dimension: int) -> Work:
        return (FINE if self.shells.is_plain else COARSE)[dimension]

    def effort(self) -> float:
        return len(self.shells) * (1 + self.shells.max_outliers / 32)
