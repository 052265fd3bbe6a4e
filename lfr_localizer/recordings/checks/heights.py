"""Signs that the anchors of a search are not at the height that their file seems to give."""

from collections.abc import Iterable

from lfr_localizer.recordings.checks.scoring import Metric, Mistake, explains
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.report import FileReport

_HAND_HEIGHT, _DEEPEST_HULL = 2.0, 20.0


def check_heights(reports: Iterable[FileReport], settings: Settings) -> None:
    """Warn of heights that are far from where a searcher can be.

    Ranges rarely contradict a wrong height, which moves the region instead. So it is held against
    `workspace.z`: a walker is hardly below that, and a boat's transducer is near the surface.
    """
    floor, ceiling = settings.target_heights
    half_way_down = -(floor + ceiling) / 4
    deepest = min(half_way_down, _DEEPEST_HULL) if half_way_down > 0 else _DEEPEST_HULL
    below_the_floor = Metric[float](lambda z: max(floor - z, 0.0), margin=_HAND_HEIGHT)
    below_the_surface = Metric[float](lambda z: max(-z, 0.0), margin=deepest)
    for report in reports:
        suspects = []
        if report.altitude_advice:
            advice = (
                'there is no altitude, so every fix is taken to be at 0 m, though workspace.z '
                f'starts at {floor:g} m; {report.altitude_advice}'
            )
            suspects.append((0.0, Mistake(advice, floor, [below_the_floor])))
        if depth := report.assumed_depth:
            advice = (
                f'the anchor is taken to be {depth.metres:.4g} m down; if that is the depth of '
                f'the water, {depth.advice}'
            )
            suspects.append((-depth.metres, Mistake(advice, 0.0, [below_the_surface])))
        for z_as_read, mistake in suspects:
            if explains(z_as_read, mistake):
                report.warn(mistake.advice, can_explain_contradictions=True)
