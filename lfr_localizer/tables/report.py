"""How a file was read, so that no guess about it is silent."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from lfr_localizer.text import short_list


class Times(NamedTuple):
    """What a file's times leave open."""

    column: str = ''
    lack_date: bool = False
    lack_zone: bool = False
    """Whether it has none of its own."""
    is_told_zone: bool = False
    """Whether an option gave the one that is used."""
    ahead: int = 0
    """Of UTC, in nanoseconds, as they were read."""
    are_made_up: bool = False


@dataclass
class FileReport:
    """A reader fills this in as it goes."""

    source: str
    used: list[str] = field(default_factory=list)
    """What was taken for what, and in which unit."""
    unused: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    """How many of each kind of thing."""
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Warnings that would explain ranges that contradict each other."""
    assumed: set[str] = field(default_factory=set)
    """The roles that were read in metres because nothing gave a unit."""
    roles: set[str] = field(default_factory=set)
    odd_heading: str = ''
    """That of the ranges, if a word in it could be a unit."""
    named_after_file: str = ''
    """The one anchor of a file that places it at every range, and gives it no id."""
    searcher: str = ''
    """The same, if its speed is not stated."""
    mounts: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """Of the tags that a bag's frames place."""
    latency: float = 0.0
    """The `input.max_latency` that covers the doubt about its times."""
    times: Times = field(default_factory=Times)
    emptiness: str = ''
    """Why none of its rows has a range."""
    rejection: str = ''
    """Which column has said that a row has no fix, and how to overrule it."""
    no_altitude: str = ''
    """How to give one, if its fixes have none and nothing has been said of that."""
    sounding: tuple[float, str] | None = None
    """A usual depth that may be the water's and not the anchor's, and how to say which."""

    @property
    def summary(self) -> str:
        unused = f'; unused: {short_list(self.unused, 3)}' if self.unused else ''
        skipped = ', '.join(f'{count} {kind}' for kind, count in self.skipped.items())
        return short_list(self.used, 8) + unused + (f'; skipped: {skipped}' if skipped else '')
