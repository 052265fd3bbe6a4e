"""Why a range or an anchor's pose cannot be used, if it cannot."""

import math

from lfr_localizer.decoding.readings import Pose, Reading
from lfr_localizer.notices import Trouble
from lfr_localizer.settings.about import MAX_METRES
from lfr_localizer.settings.ids import MAX_ID_LENGTH
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.intake.anchors import AnchorState


def tag_fault(tag: str, settings: Settings) -> Trouble | None:
    tags = settings.tags
    if tags and not tag:
        return Trouble('unknown tag', 'set input.tag to tell them apart')
    if tags and tag not in tags:
        return Trouble('unknown tag', f'{tag[:40]!r} is not among tags')
    if tag and not tags[tag].position:
        frames = f'{tags[tag].frame!r} to {settings.base_frame!r}'
        return Trouble('tag without a position', f'nothing on /tf_static ties {frames}')
    return None


def range_fault(reading: Reading, anchor: AnchorState | None, settings: Settings) -> Trouble | None:
    name, value = reading.anchor, reading.range
    least, most = reading.min_range, reading.max_range
    if anchor is None:
        return Trouble(
            'unknown anchor', f'{name[:MAX_ID_LENGTH]!r} has no position and sent no pose'
        )
    if not (anchor.trajectory or settings.anchor(name).position):
        return Trouble('anchor without a position', f'no usable pose of {name!r} has arrived')
    if settings.error_limits(name) is None:
        return Trouble(
            'anchor without a noise bound', f'the noise parameters do not cover {name!r}'
        )
    if any(math.isclose(value, code, rel_tol=1e-6) for code in settings.input.failure_codes):
        return Trouble('failure code', f'{name!r} reported {value:g}')
    if not abs(value) <= MAX_METRES:
        return Trouble('range not finite', f'{name!r} reported {value}')
    if (least and value < least) or (most and value > most):
        limits = f'its sensor states {least:g} to {most:g}'
        return Trouble('range out of limits', f'{name!r} reported {value:g}, but {limits}')
    return None


def pose_fault(pose: Pose, settings: Settings) -> Trouble | None:
    name = pose.anchor
    if not 0 < len(name) <= MAX_ID_LENGTH:
        return Trouble('pose without a usable id', f'an id has 1 to {MAX_ID_LENGTH} characters')
    if pose.frame.lstrip('/') not in ('', settings.frame_id.lstrip('/')):
        frames = f'{pose.frame[:MAX_ID_LENGTH]!r}, but frame_id is {settings.frame_id!r}'
        return Trouble('pose in another frame', f'{name!r} is in {frames}')
    if not math.hypot(*pose.position, pose.error) <= MAX_METRES:
        return Trouble('pose not finite', f'{name!r} is at {pose.position}')
    is_flat = settings.dimension == 2 and not settings.workspace.z
    if is_flat and (height := settings.height(pose.position)):
        advice = "set workspace.z to the target's height"
        return Trouble('pose off the plane', f'{name!r} is at z = {height:g}; {advice}')
    return None
