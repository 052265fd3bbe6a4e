"""The last lines of `replay`: where to look."""

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.offline.replay import Update
from lfr_localizer.tracking.estimation.estimate import Estimate


class Ending:
    """Keeps the last estimate that has a region and a place on the Earth."""

    def __init__(self) -> None:
        self._estimate: Estimate | None = None
        self._end = self._contradictions = 0

    def add(self, update: Update) -> None:
        estimate, geo = update.estimate, update.estimate.settings.geo
        self._end = estimate.time
        self._contradictions += estimate.contradicts
        if not estimate.region.is_empty and (geo.datum or geo.crs):
            self._estimate = estimate

    def lines(self, *, is_doubted: bool) -> list[str]:
        """`is_doubted` says that a file may have been misread."""
        if self._estimate is None:
            return []
        from lfr_localizer.export.maps.spot import spot_of  # slow to import

        spot, early = spot_of(self._estimate), (self._end - self._estimate.time) / SECOND
        when = f', as of {early:.4g} s before the end' if early else ''
        caution = 'some ranges contradict the stated bounds, so this may miss the target'
        doubt = 'this is wrong if a file was misread, so check the warnings about them'
        return [
            *[f'caution:     {doubt}'] * is_doubted,
            *[f'caution:     {caution}'] * bool(self._contradictions),
            f'look at:     {spot.decimal} ({spot.with_minutes}), {spot.reach}{when}',
        ]
