"""A range, as it passes from one stage to the next."""

from typing import NamedTuple

from lfr_localizer.tracking.intake.timing import Span
from lfr_localizer.tracking.intake.trajectory import Place

Channel = tuple[str, str]
"""A tag and an anchor."""


class Entry(NamedTuple):
    """At `when`, the distance to the anchor was `measured`, with an error from `low` to `high`."""

    anchor: str
    tag: str
    measured: float
    low: float
    high: float
    when: Span
    place: Place
    drift: float
    """Metres that the target may have moved beyond what today's `max_speed` allows."""
    source: object
    """Its identity, which is the same for every version of one range."""
    raw: bool = False
    """Whether it was too early to be smoothed, so that a joint bound does not cover it."""
    pinned: bool = False
    """Whether it rests on earlier settings, so that nothing may narrow it."""

    @property
    def channel(self) -> Channel:
        return self.tag, self.anchor
