"""The speed of a searcher whose file says where it was at every range."""

import math
from itertools import pairwise

from lfr_localizer.decoding.readings import SECOND, Pose
from lfr_localizer.recordings.log import Log
from lfr_localizer.tables.account import Account
from lfr_localizer.tables.fixes import in_metres

_MARGIN = 1.5


def searcher_speeds(log: Log, accounts: list[Account]) -> dict[str, object]:
    """Parameters that allow for the motion seen. No range depends on them but by a delay."""
    values: dict[str, object] = {}
    for account in (each for each in accounts if each.searcher):
        track = (
            (time, (*in_metres(pose.position[:2], pose.frame), pose.position[2]))
            for time, pose in log.items(Pose)
            if pose.anchor == account.searcher and math.isfinite(sum(pose.position))
        )
        steps = ((end - start, math.dist(a, b)) for (start, a), (end, b) in pairwise(track))
        if top := max((SECOND * metres / time for time, metres in steps if time), default=0.0):
            account.used.append(f'moving at up to {top:.3g} m/s')
            values[f'anchors.{account.searcher}.max_speed'] = min(math.ceil(_MARGIN * top), 10**8)
    return values
