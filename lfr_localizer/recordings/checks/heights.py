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
        if report.no_altitude and floor > _HAND_HEIGHT:
            report.doubts.append(
                f'{report.source}: there is no altitude, so every fix is taken to be at 0 m, '
                f'though workspace.z starts at {floor:g} m; {report.no_altitude}'
            )
        if report.sounding and (depth := report.sounding[0]) > deepest:
            report.doubts.append(
                f'{report.source}: the anchor is taken to be {depth:.4g} m down; if that is the '
                f'depth of the water, {report.sounding[1]}'
            )
