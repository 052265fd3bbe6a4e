"""A searcher that is known only from its files: its speed, and its calibration."""

import math
import shlex
from collections.abc import Collection, Mapping
from itertools import pairwise

from lfr_localizer.decoding.readings import SECOND, Pose
from lfr_localizer.errors import InputError
from lfr_localizer.recordings.log import Log
from lfr_localizer.settings.parameters import anchor_of
from lfr_localizer.tables.fixes.position import in_metres
from lfr_localizer.tables.report import FileReport
from lfr_localizer.text import short_list

_MARGIN = 1.5
_PLACING = ('position', 'latitude', 'pose_topic', 'frame')
_CALIBRATING = ('range_offset', 'noise.min', 'noise.max', 'position_error')


def searcher_speeds(log: Log, searchers: Mapping[str, FileReport]) -> dict[str, object]:
    """Return a `max_speed` for each searcher that covers the motion between its fixes."""
    values: dict[str, object] = {}
    for name, report in searchers.items():
        track = (
            (time, (*in_metres(pose.position[:2], pose.frame), pose.position[2]))
            for time, pose in log.items(Pose)
            if pose.anchor == name and math.isfinite(sum(pose.position))
        )
        steps = ((end - start, math.dist(a, b)) for (start, a), (end, b) in pairwise(track))
        if top := max((SECOND * metres / time for time, metres in steps if time), default=0.0):
            if not report.times.are_made_up:
                report.used.append(f'moving at up to {top:.3g} m/s')
            values[f'anchors.{name}.max_speed'] = min(math.ceil(_MARGIN * top), 10**8)
    return values


def carry_calibration(
    given: Mapping[str, object], heard: Collection[str], reports: list[FileReport]
) -> dict[str, object]:
    """Return the parameters with an absent searcher's calibration given to the present one.

    A searcher is named after its file, so its offset is stored under another log's name. Between
    several, nothing is guessed: a bound that was fitted with an offset is wrong without it.
    """
    calibrated = {anchor_of(name) for name in given if name.endswith('.range_offset')}
    absent = sorted(
        name
        for name in filter(None, calibrated)
        if name not in heard and not any(f'anchors.{name}.{key}' in given for key in _PLACING)
    )
    new = [a for a in reports if a.named_after_file and a.named_after_file not in calibrated]
    if not (absent and new):
        return dict(given)
    name = new[0].named_after_file
    if len(absent) > 1 or len(new) > 1:
        raise InputError(
            f'the offset that was fitted for {short_list(map(repr, absent))} would be lost, since '
            'a '
            f"searcher is named after its file; give each receiver's own, as in "
            f'-p {shlex.quote(f"anchors.{name}.range_offset:=0.0")}'
        )
    new[0].used.append(f'with the offset that was fitted for {absent[0]!r}')
    old = f'anchors.{absent[0]}.'
    taken = {
        f'anchors.{name}.{key}': given[old + key] for key in _CALIBRATING if old + key in given
    }
    return taken | {key: value for key, value in given.items() if anchor_of(key) != absent[0]}
