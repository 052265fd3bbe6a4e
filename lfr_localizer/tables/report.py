"""How a file was read, so that no guess about it is silent."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from lfr_localizer.notices import Trouble
from lfr_localizer.text import short_list


class Times(NamedTuple):
    """What a file's times do not state, and what was assumed in its place."""

    column: str = ''
    lack_date: bool = False
    lack_zone: bool = False
    """Whether the file itself states no time zone."""
    is_told_zone: bool = False
    """Whether an option gave the zone that is used."""
    utc_offset: int = 0
    """Nanoseconds by which that zone is ahead of UTC."""
    are_made_up: bool = False
    """Whether the file has no times, so that its rows were taken as a second apart."""


class AssumedDepth(NamedTuple):
    """A depth that was taken for the anchor's, but that may be the water's."""

    metres: float
    advice: str
    """The options that say which it is."""


@dataclass
class FileReport:
    """What a reader took from one file or topic, and what it warns of. It grows during reading."""

    source: str
    used: list[str] = field(default_factory=list)
    """Which column was taken for what, and in which unit."""
    unused: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    """How many rows or values were skipped, by reason."""
    troubles: list[Trouble] = field(default_factory=list)
    assumed_units: set[str] = field(default_factory=set)
    """The roles that were read in metres or radians because nothing gave a unit."""
    roles: set[str] = field(default_factory=set)
    """The roles that some column has."""
    odd_heading: str = ''
    """The heading of the ranges, if a word in it could be an unknown unit."""
    named_after_file: str = ''
    """The one anchor of a file that places it at every range, and gives it no id."""
    searcher: str = ''
    """That anchor, if its speed is not stated."""
    mounts: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """The lever arm of each tag that a bag's frames place."""
    latency: float = 0.0
    """The `input.max_latency` that covers the uncertainty of the times, in seconds."""
    times: Times = field(default_factory=Times)
    why_empty: str = ''
    """Why none of the rows has a range."""
    why_no_fix: str = ''
    """Which column has said that a row has no fix, and how to overrule it."""
    altitude_advice: str = ''
    """How to give an altitude, if the fixes have none and the user has not confirmed that."""
    assumed_depth: AssumedDepth | None = None

    @property
    def summary(self) -> str:
        """One line that says how the file was read."""
        parts = [short_list(self.used, 8)]
        if self.unused:
            parts.append(f'unused: {short_list(self.unused, 3)}')
        if self.skipped:
            counts = (f'{count} {reason}' for reason, count in self.skipped.items())
            parts.append(f'skipped: {", ".join(counts)}')
        return '; '.join(parts)

    def warn(
        self, detail: str, *, line: int | None = None, can_explain_contradictions: bool = False
    ) -> None:
        """Add a trouble under the name of this file, and perhaps of one of its lines."""
        where = self.source if line is None else f'{self.source}, line {line}'
        self.troubles.append(Trouble(where, detail, can_explain_contradictions))


def possible_misreadings(reports: Iterable[FileReport]) -> list[Trouble]:
    """Return those troubles of these files that could make the ranges contradict each other."""
    return [
        trouble
        for report in reports
        for trouble in report.troubles
        if trouble.can_explain_contradictions
    ]
