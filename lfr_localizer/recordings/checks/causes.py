"""Name the likeliest reason why the ranges of a log contradict each other."""

from dataclasses import replace

from lfr_localizer.recordings.checks.rounds import Round, allowance, misfit
from lfr_localizer.recordings.checks.scale import better_unit
from lfr_localizer.recordings.recording import Recording
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.report import possible_misreadings

_MOST_LEFT_OUT = 16
_FAR = 1e4


def likeliest_cause(recording: Recording, rounds: list[Round], settings: Settings) -> str:
    """Tries one change at a time on a few rounds, and names the first that reconciles them."""
    doubts = list(map(str, possible_misreadings(recording.reports)))
    rounds = [each for each in rounds if len(each.names) > 1]
    if not rounds or misfit(rounds, settings) <= allowance(rounds, settings):
        return next(iter(doubts), None) or (
            f'the ranges change faster than max_speed ({settings.max_speed:g} m/s) allows, or '
            'jump; check it, --time-unit and max_outliers, and that the log is of one tag'
        )
    return (
        better_unit(
            recording, rounds, settings, ('mm', 'cm', 'dm', 'ft', 'in', 'km'), assumed=False
        )
        or next(iter(doubts), None)
        or _geometry(rounds, settings)
    )


def _geometry(rounds: list[Round], settings: Settings) -> str:
    allowed = allowance(rounds, settings)
    names = sorted({name for each in rounds for name in each.names})
    trials: list[tuple[float, str]] = []

    def best() -> str | None:
        error, cause = min(trials, default=(allowed, ''))
        trials.clear()
        return cause if error < allowed else None

    for factor, how in ((0.5, 'twice'), (2.0, 'half')):
        error = misfit([each.scaled(ranges=factor) for each in rounds], settings)
        trials.append(
            (error, f'the ranges are {how} the distances; set range_scale to {1 / factor}')
        )
    if cause := best():
        return cause
    if len(names) > settings.dimension + 1:
        for name in names[:_MOST_LEFT_OUT]:
            error = misfit([each.without(name) for each in rounds], settings)
            advice = 'check its position, id and range_offset, or raise max_outliers'
            trials.append((error, f'the ranges agree without anchor {name!r}; {advice}'))
    any_height = replace(settings, workspace=replace(settings.workspace, z=(-_FAR, _FAR)))
    advice = "check workspace.z, the anchors' z, and for an offset common to all ranges"
    trials.append((misfit(rounds, any_height), f'the ranges agree at another height; {advice}'))
    return best() or (
        f'ranges of one moment disagree by {misfit(rounds, settings):.2g} m, and the bounds allow '
        f"{allowed:.2g} m; check the anchors' positions, then run calibrate"
    )
