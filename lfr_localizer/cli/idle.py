"""Find the options and parameters that have no effect on the input at hand."""

import argparse
from collections.abc import Collection, Iterator, Mapping

from lfr_localizer.decoding.readings import Odometry
from lfr_localizer.notices import Trouble
from lfr_localizer.recordings.recording import Recording
from lfr_localizer.settings.parameters import anchor_of, definition
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.text import short_list

_LIVE_ONLY = ('marker_rate', 'search_mask.', 'autostart', 'tf.')
_MAPPING = ('topic', 'type', 'anchor', 'range', 'position', 'valid', 'valid_value', 'stamp')
_SCALES = {'input.scale': 'range', 'input.position_scale': 'x'}


def idle_options(
    options: argparse.Namespace,
    layout: FileLayout,
    given: Mapping[str, object],
    typed: Collection[str],
    recording: Recording,
) -> Iterator[Trouble]:
    """Yield what has no effect. `typed` names the parameters from -p; `layout` is the log's."""
    roles = {role for report in recording.ranges for role in report.roles}
    has_tables, has_truth = bool(roles - {'topics'}), options.truth or options.truth_topic
    anchor_roles = recording.anchors.roles if recording.anchors else set()
    applies = {
        'columns': has_tables,
        'range_unit': has_tables,
        'time_unit': has_tables or options.truth or options.odometry or 'time' in anchor_roles,
        'time_zone': any(each.times.is_told_zone for each in recording.reports) or options.truth,
        **dict.fromkeys(('sound_speed', 'travel', 'turnaround'), 'travel_time' in roles),
        'position_unit': options.anchors or roles & {'x,y', 'x,y,z', 'altitude', 'depth'},
        'anchors_columns': options.anchors,
        'odometry_columns': options.odometry,
        'tags_columns': options.tags,
        **dict.fromkeys(('truth_offset', 'truth_columns', 'truth_unit', 'truth_body'), has_truth),
    }
    idle = [
        f'--{name.replace("_", "-")}'
        for name, has_effect in applies.items()
        if not has_effect and getattr(options, name) not in (None, 0, '', FileLayout())
    ]
    idle += [name for name in typed if name.startswith(_LIVE_ONLY)]
    idle += [name for name in given if anchor_of(name) and name.endswith('.frame')]
    if 'topics' not in roles:
        idle += [name for name in given if _is_for_topics(name, given, typed, layout, roles)]
    if not recording.log.count(Odometry):
        idle += [name for name in given if name.startswith('odometry.')]
    if idle:
        verb = 'have' if len(idle) > 1 else 'has'
        is_of_scales = any(name in _SCALES for name in idle)
        hint = '; for CSV, use --range-unit and --position-unit' if is_of_scales else ''
        yield Trouble('', f'{short_list(idle)} {verb} no effect on this input{hint}')

    listed = {anchor for name in given if (anchor := anchor_of(name))}
    if silent := sorted(listed.difference(recording.log.anchors())):
        yield Trouble(
            '',
            f'no range is from anchor {short_list(silent)}, so what is given for it has no effect',
        )


def _is_for_topics(
    name: str,
    given: Mapping[str, object],
    typed: Collection[str],
    layout: FileLayout,
    roles: set[str],
) -> bool:
    """Return whether a parameter maps a message, and so does nothing for CSV."""
    if name in _SCALES:
        found = definition(name)
        is_unit = name in typed and _SCALES[name] in layout.units
        return not is_unit and found is not None and found.convert(name, given[name]) != 1
    if name in ('input.tag', 'input.tag_value'):
        return 'tag' not in roles
    if name in ('input.valid', 'input.valid_value'):
        return 'valid' not in roles
    is_topic = name.endswith(('.range_topic', '.pose_topic'))
    group, _, field = name.partition('.')
    return is_topic or group == 'poses' or (group == 'input' and field in _MAPPING)
