"""Do the clocks of the ranges and of a track agree, and if not, which time zone explains it?"""

from datetime import datetime, timedelta

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Trouble
from lfr_localizer.recordings.checks.scoring import Metric, Mistake, explanations
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.times.daytime import DAY, HOUR, days_between

_QUARTERS = (-38, -14, 14, 18, 22, 23, 26, 35, 38, 42, 51, 55)
"""The time zones that are not whole hours, in quarters of one."""
_ZONES = [hours * HOUR for hours in range(-12, 15) if hours]
_EPOCH = datetime(1970, 1, 1)
_MUCH, _LITTLE = 0.1, 0.01
"""Shares of the ranges' duration."""

_ANOTHER_COLUMN = (
    'no time zone explains that; if another column has the time, name it with --columns time=NAME '
    'or --anchors-columns time=NAME'
)

Span = tuple[int, int]


def check_clocks(ranged: Span, tracked: Span, logs: list[FileReport], track: FileReport) -> None:
    """Refuse clocks that do not overlap, and warn of those that another time zone may explain."""
    own, other = logs[0].times, track.times
    is_undated = own.lack_date or other.lack_date

    def uncovered(ahead: int) -> float:
        """Return the share of the ranges outside the track, if their clock is so far ahead."""
        first, last = (time - ahead for time in ranged)
        days = days_between((first, last), tracked) if is_undated and ahead else 0
        shared = min(last + days, tracked[1]) - max(first + days, tracked[0])
        return 1 - max(shared + 1, 0) / (last - first + 1)

    zones = _ZONES[:23] if is_undated else _ZONES  # with no dates, the last three are repeats
    if min(map(uncovered, zones)) > _MUCH:
        zones = zones + [quarters * HOUR // 4 for quarters in _QUARTERS]
    # Where a zone was only assumed, another need not fit any better to be worth naming.
    is_assumed = (own.lack_zone or other.lack_zone) and own.is_told_zone == other.is_told_zone
    metric = Metric(uncovered, tolerance=0.5, margin=-1e-9 if is_assumed else _MUCH)
    mistakes = [Mistake('', zone, [metric]) for zone in zones]
    possible = [mistake.undone for mistake, _ in explanations(0, mistakes)]
    least = min(map(uncovered, possible), default=0.0)
    fitting = [zone for zone in possible if uncovered(zone) <= least + _LITTLE]

    spans = f'the ranges run {_from_to(ranged)}, and {track.source} {_from_to(tracked)}'
    if uncovered(0) == 1:
        remedy = _remedy(fitting, logs[0], track) if fitting else _ANOTHER_COLUMN
        raise InputError(f'the clocks do not overlap: {spans}; {remedy}')
    if fitting:
        detail = (
            f'both clocks are taken to be in one zone, so {spans}; if that is wrong, '
            f'{_remedy(fitting, logs[0], track)}'
        )
        track.troubles.append(Trouble('', detail, can_explain_contradictions=True))
    elif uncovered(0) > _MUCH:
        track.troubles.append(Trouble('the track does not cover every range', spans))


def _remedy(zones: list[int], log: FileReport, track: FileReport) -> str:
    """Return advice on which file's zone to give. One that states none is likelier local."""
    local, option = log, '--columns'
    if track.times.lack_zone and not log.times.lack_zone:
        local, option, zones = track, '--anchors-columns', [-zone for zone in reversed(zones)]
    names = [_name(zone + local.times.utc_offset) for zone in zones]
    cause = f'they would fit if {local.source} were in the time zone {" or ".join(names[:4])}'
    if not local.times.lack_zone:
        return f'{cause}, so correct its times'
    if log.times.lack_zone and track.times.lack_zone:
        advice = FileLayout(option=option).advice(f'time={local.times.column}:{names[0]}')
    else:
        advice = f'--time-zone {names[0]}'
    return f'{cause}; give the one that is right, as in {advice}'


def _name(zone: int) -> str:
    hours, minutes = divmod(abs(zone) // (60 * SECOND), 60)
    return f'UTC{"-" if zone < 0 else "+"}{hours:02}:{minutes:02}'


def _from_to(span: Span) -> str:
    if not 100 * DAY < span[0] < 100_000 * DAY:
        return 'from {:.0f} to {:.0f} s'.format(*(time / SECOND for time in span))
    begin, end = (_EPOCH + timedelta(seconds=time // SECOND) for time in span)
    return f'from {begin} to {end.time() if end.date() == begin.date() else end}'
