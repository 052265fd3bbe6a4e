"""What a kind of bound does."""

from collections.abc import Callable
from typing import NamedTuple

from lfr_localizer.core.constraint import Constraint
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.motion.located import LocatedRanges


class Stated(NamedTuple):
    """What one kind of bound makes of the ranges."""

    constraint: Constraint | None
    """None if the settings do not ask for this kind, or it has nothing to say."""
    rest: LocatedRanges | None
    """What still holds of each range alone, for the later kinds. None if nothing more does.

    Suspects and binding ranges are known by their rows. So if outliers are allowed or the scale is
    unknown, rows may be left off only at the end.
    """


Kind = Callable[[LocatedRanges, Settings], Stated]
