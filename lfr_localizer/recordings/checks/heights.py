"""Signs that the anchors of a search are not at the height that their file seems to give."""

from collections.abc import Iterable

from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.report import FileReport

_HAND_HEIGHT, _DEEPEST_HULL = 2.0, 20.0


def check_heights(reports: Iterable[FileReport], settings: Settings) -> None:
    """Ranges rarely contradict a wrong height. They move the region instead."""
    floor, ceiling = settings.workspace.z or (0.0, 0.0)
    half_way_down = -(floor + ceiling) / 4
    deepest = min(half_way_down, _DEEPEST_HULL) if half_way_down > 0 else _DEEPEST_HULL
    for report in reports:
        if report.altitude_advice and floor > _HAND_HEIGHT:
            report.warn(
                f'there is no altitude, so every fix is taken to be at 0 m, '
                f'though workspace.z starts at {floor:g} m; {report.altitude_advice}',
                can_explain_contradictions=True,
            )
        if report.assumed_depth and (depth := report.assumed_depth[0]) > deepest:
            report.warn(
                f'the anchor is taken to be {depth:.4g} m down; if that is the '
                f'depth of the water, {report.assumed_depth[1]}',
                can_explain_contradictions=True,
            )
