"""Tie moving anchors' positions, which another device logged, to the ranges."""

from pathlib import Path

from lfr_localizer.decoding.readings import Pose
from lfr_localizer.errors import InputError
from lfr_localizer.recordings.checks.clocks import check_clocks
from lfr_localizer.recordings.log import Log
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.times.daytime import days_between
from lfr_localizer.text import short_list


class AnchorTrack:
    """The poses that a log holds before any ranges are added."""

    def __init__(self, log: Log, report: FileReport) -> None:
        self._log, self.report = log, report
        self.names, self.span = log.anchors(Pose), log.span(Pose)

    @property
    def is_carried(self) -> bool:
        """Whether it is a searcher's, and not sightings of anchors at rest."""
        return bool(self.report.named_after_file) or 'latitude' in self.report.roles

    def tie(self, ranges: list[FileReport], settings: Settings) -> None:
        """Give it the name and the day that it lacks, now that the ranges are in the log."""
        log, old = self._log, self.names
        later = days_between(self.span, log.span()) if self.report.times.lack_date else 0
        self.names = self._names(ranges, settings)
        self.span = first, last = self.span[0] + later, self.span[1] + later
        for before, after in zip(old, self.names, strict=True):
            if later or before != after:
                log.move_track(before, after, later)
        is_moving = self.is_carried and log.count(Pose) > 2 * len(old)
        if first < last and (is_moving or any(map(settings.anchor_speed, self.names))):
            check_clocks(log.span(), self.span, ranges, self.report)

    def _names(self, ranges: list[FileReport], settings: Settings) -> list[str]:
        """Return its anchors. With no ids, it is of the one that ranged and has no position."""
        report, (own, *others), heard = self.report, self.names, self._log.anchors()
        has_ids = any(each.roles & {'anchor', 'ranges', 'topics'} for each in ranges)
        if not (others or has_ids or own in {*settings.anchors, *heard}):
            report.named_after_file = own  # such as the `frame_id` of a receiver
        if not report.named_after_file:
            return self.names
        placed = {*self._log.anchors(Pose), *(n for n, a in settings.anchors.items() if a.position)}
        lacking = [] if own in heard else [name for name in heard if name not in placed]
        if len(lacking) > 1:
            raise InputError(
                f'{report.source} is the track of one anchor, but the ranges are of '
                f'{short_list(lacking)}; give it a column of ids, give the ranges of one anchor '
                'alone, '
                'or give --columns anchor= if those are no ids'
            )
        (name,) = lacking or [own]
        report.used.append(f'the track of {name!r}')
        for each in ranges:
            if 'anchor' not in each.roles and Path(each.source).stem == name:
                each.named_after_file = name
        return [name]
