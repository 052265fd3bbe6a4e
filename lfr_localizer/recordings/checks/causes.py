"""Name the likeliest reason why the ranges of a log contradict each other."""

from collections.abc import Iterator
from dataclasses import replace

from lfr_localizer.recordings.checks.rounds import Rounds
from lfr_localizer.recordings.checks.scoring import Metric, Mistake, best_explanation
from lfr_localizer.recordings.checks.units import wrong_unit
from lfr_localizer.tables.report import FileReport, possible_misreadings

_UNITS = ('mm', 'cm', 'dm', 'ft', 'in', 'km')
_MOST_LEFT_OUT = 16
_ANY_HEIGHT = (-1e4, 1e4)


def likeliest_cause(reports: list[FileReport], sample: Rounds) -> str:
    """Return a sentence with the cause and its remedy. `reports` start with the ranges'."""
    misreadings, sample = possible_misreadings(reports), sample.with_at_least(2)
    do_rounds_meet = not sample.rounds or sample.misfit <= sample.tolerance
    if not do_rounds_meet and (mistake := wrong_unit(reports, sample, _UNITS, only_assumed=False)):
        return mistake.advice
    if misreadings:
        return str(misreadings[0])
    if do_rounds_meet:
        return (
            f'the ranges change faster than max_speed ({sample.settings.max_speed:g} m/s) allows, '
            'or jump; check it, --time-unit and max_outliers, and that the log is of one tag'
        )
    metric = Metric[Rounds](lambda each: each.misfit, sample.tolerance)
    for mistakes in (_of_scale, _of_geometry):
        if mistake := best_explanation(sample, mistakes(sample, metric)):
            return mistake.advice
    return (
        f'ranges of one moment disagree by {sample.misfit:.2g} m, and the bounds allow '
        f"{sample.tolerance:.2g} m; check the anchors' positions, then run calibrate"
    )


def _of_scale(sample: Rounds, metric: Metric[Rounds]) -> Iterator[Mistake[Rounds]]:
    for scale, how in ((2.0, 'twice'), (0.5, 'half')):
        advice = f'the ranges are {how} the distances; set range_scale to {scale}'
        yield Mistake(advice, sample.scaled(ranges=1 / scale), [metric])


def _of_geometry(sample: Rounds, metric: Metric[Rounds]) -> Iterator[Mistake[Rounds]]:
    settings = sample.settings
    names = sorted({name for each in sample.rounds for name in each.names})
    if len(names) > settings.dimension + 1:
        remedy = 'check its position, id and range_offset, or raise max_outliers'
        for name in names[:_MOST_LEFT_OUT]:
            advice = f'the ranges agree without anchor {name!r}; {remedy}'
            yield Mistake(advice, sample.without(name), [metric])
    remedy = "check workspace.z, the anchors' z, and for an offset common to all ranges"
    unbounded = replace(settings, workspace=replace(settings.workspace, z=_ANY_HEIGHT))
    undone = replace(sample, settings=unbounded)
    yield Mistake(f'the ranges agree at another height; {remedy}', undone, [metric])
