"""Signs that the anchors of a search are not at the height that their file seems to give."""

from collections.abc import Iterable

from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.account import Account

_HAND_HEIGHT, _DEEPEST_HULL = 2.0, 20.0


def check_heights(accounts: Iterable[Account], settings: Settings) -> None:
    """Ranges rarely contradict a wrong height. They move the region instead."""
    floor, ceiling = settings.workspace.z or (0.0, 0.0)
    half_way_down = -(floor + ceiling) / 4
    deepest = min(half_way_down, _DEEPEST_HULL) if half_way_down > 0 else _DEEPEST_HULL
    for account in accounts:
        if account.no_altitude and floor > _HAND_HEIGHT:
            account.doubts.append(
                f'{account.source}: there is no altitude, so every fix is taken to be at 0 m, '
                f'though workspace.z starts at {floor:g} m; {account.no_altitude}'
            )
        if account.sounding and (depth := account.sounding[0]) > deepest:
            account.doubts.append(
                f'{account.source}: the anchor is taken to be {depth:.4g} m down; if that is the '
                f'depth of the water, {account.sounding[1]}'
            )
