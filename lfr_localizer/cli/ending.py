"""The last lines of `replay`: where to look."""

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.offline.replay import Update
from lfr_localizer.tracking.estimation.estimate import TargetEstimate


class Ending:
    """Keeps the last estimate that has a region and a place on the Earth."""

    def __init__(self) -> None:
        self._estimate: TargetEstimate | None = None
        self._end = self.contradictions = 0

    def add(self, update: Update) -> None:
        estimate, geo = update.estimate, update.estimate.settings.geo
        self._end = estimate.time
        self.contradictions += estimate.contradicts
        if not estimate.region.is_empty and (geo.datum or geo.crs):
            self._estimate = estimate

    def lines(self, *, may_be_misread: bool) -> list[str]:
        """Return where to look, after any cautions. `may_be_misread` is said of the input files."""
        if self._estimate is None:
            return []
        from lfr_localizer.export.maps.spot import spot_of  # slow to import

        cautions = []
        if may_be_misread:
            cautions.append('this is wrong if a file was misread, so check the warnings about them')
        if self.contradictions:
            cautions.append('some ranges contradict the stated bounds, so this may miss the target')
        spot, early = spot_of(self._estimate), (self._end - self._estimate.time) / SECOND
        when = f', as of {early:.4g} s before the end' if early else ''
        return [
            *(f'caution:     {caution}' for caution in cautions),
            f'look at:     {spot.decimal} ({spot.with_minutes}), {spot.reach}{when}',
        ]
