"""A whole run in bounded memory, for pictures and maps."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.region import Status
from lfr_localizer.decoding.readings import SECOND, Position
from lfr_localizer.tracking.estimation.estimate import TargetEstimate

_MOST_KEPT = 2000


@dataclass(frozen=True, eq=False)
class Moment:
    """One update."""

    seconds: float
    status: str
    parts: list[Array]
    """The vertices of each."""
    size: float
    """That of the convex region."""
    parts_size: float
    anchors: dict[str, Position]
    truth: Position | None
    missed: bool
    estimate: TargetEstimate | None = None
    """None for an update that came as a message. Maps need it."""

    @classmethod
    def of(cls, estimate: TargetEstimate, truth: Position | None, missed: bool) -> 'Moment':
        region = estimate.region
        return cls(
            estimate.time / SECOND,
            region.status.name,
            [part.vertices for part in region.parts],
            region.size,
            sum(part.size for part in region.parts),
            {entry.anchor: entry.place.position for entry in estimate.latest},
            truth,
            missed,
            estimate,
        )

    @property
    def guess(self) -> Array | None:
        return self.estimate.guess if self.estimate else None


class Run:
    """Evenly spaced moments, the last one, and the first misses."""

    def __init__(self) -> None:
        self.misses: list[Position] = []
        self.final: Moment | None = None
        """The last that has a region."""
        self.contradictions = 0
        self._kept: list[Moment] = []
        self._last: Moment | None = None
        self._count, self._stride = 0, 1

    def add(self, moment: Moment) -> None:
        if moment.missed and moment.truth and len(self.misses) < _MOST_KEPT:
            self.misses.append(moment.truth)
        if moment.parts:
            self.final = moment
        contradicts_earlier = moment.estimate is not None and moment.estimate.contradicts
        if contradicts_earlier or moment.status == Status.INCONSISTENT:
            self.contradictions += 1
        if self._count % self._stride == 0:
            self._kept.append(moment)
        self._count += 1
        self._last = moment
        if len(self._kept) > _MOST_KEPT:
            self._kept, self._stride = self._kept[::2], 2 * self._stride

    def moments(self, most: int = _MOST_KEPT + 1) -> list[Moment]:
        """Return at `most` so many, from the first to the last.

        They are spaced by time as much as by number, so that a lull is not skipped.
        """
        kept = list(self._kept)
        if self._last is not None and self._last is not kept[-1]:
            kept.append(self._last)
        if len(kept) <= most:
            return kept
        ages = np.maximum.accumulate([self.age(moment) for moment in kept])
        progress = np.linspace(0, 1, len(kept)) + ages / (ages[-1] or 1)
        picks = np.interp(np.linspace(0, progress[-1], most), progress, np.arange(len(kept)))
        return [kept[at] for at in np.unique(picks.round().astype(int))]

    def age(self, moment: Moment) -> float:
        """Return the seconds from the start of the run to a moment."""
        return moment.seconds - self._kept[0].seconds

    def tracks(self) -> dict[str, Array]:
        """Return the places that each anchor went through, (P, 3). A fixed one has one."""
        tracks: dict[str, list[Position]] = {}
        for moment in self.moments():
            for name, position in moment.anchors.items():
                track = tracks.setdefault(name, [])
                if position not in track[-1:]:
                    track.append(position)
        return {name: np.array(track) for name, track in tracks.items()}
