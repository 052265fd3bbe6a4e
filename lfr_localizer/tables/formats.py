"""Headings for the usual files of poses that have none. Each is known by the shape of its rows."""

import math
from collections.abc import Iterator

from lfr_localizer.tables.header import MAX_PREAMBLE, VALUE, Header, delimiters, split
from lfr_localizer.tables.headings import parse_heading

_POSE = 'x y z qx qy qz qw'
_MESSAGES = {
    6: ('PointStamped', 'x y z'),
    10: ('PoseStamped', _POSE),
    11: ('TransformStamped', f'child_frame_id {_POSE}'),
    18: ('NavSatFix', 'status.status status.service latitude longitude altitude'),
    46: ('PoseWithCovarianceStamped', _POSE),
    89: ('Odometry', f'child_frame_id {_POSE}'),
}
"""By their number of cells: the fields that follow the header."""
_MATRIX = 'r11 r12 r13 x r21 r22 r23 y r31 r32 r33 z'


def echoed(lines: list[str]) -> Header | None:
    """Return headings if `ros2 topic echo --csv` wrote these lines, from a message of poses."""
    for end, delimiter, cells in _first_rows(lines):
        cells = cells if len(cells) in _MESSAGES or cells[-1] else cells[:-1]
        if len(cells) in _MESSAGES and all(c.removesuffix('.0').isdecimal() for c in cells[:2]):
            name, fields = _MESSAGES[len(cells)]
            fields = f'stamp.sec stamp.nanosec frame_id {fields}'
            if not _has_header(lines, end, delimiter, cells) and all(
                bool(VALUE.fullmatch(cell)) != field.endswith('frame_id') or cell == 'nan'
                for field, cell in zip(fields.split(), cells, strict=False)
            ):
                return _headed(end, delimiter, fields, len(cells), name)
    return None


def trajectory(lines: list[str]) -> Header | None:
    """Return headings if these lines are in TUM's format or KITTI's.

    TUM's rows end in a unit quaternion, and KITTI's are a rotation beside a translation. Both
    have spaces between their numbers. Files with commas differ on where w goes.
    """
    for end, delimiter, cells in _first_rows(lines):
        if delimiter == ',' or _has_header(lines, end, delimiter, cells):
            return None
        if len(cells) == 8 and _is_unit(cells[4:]):
            return _headed(end, delimiter, f'time {_POSE}', 8, 'TUM')
        if len(cells) == 12 and all(_is_unit(cells[at : at + 3]) for at in (0, 4, 8)):
            return _headed(end, delimiter, _MATRIX, 12, 'KITTI')
    return None


def _first_rows(lines: list[str]) -> Iterator[tuple[int, str, list[str]]]:
    """Yield the first line that starts with a number, split in each likely way."""
    for end, line in enumerate(lines[:MAX_PREAMBLE]):
        rows = [(end, delimiter, split(line, delimiter)) for delimiter in delimiters(line)]
        if rows := [row for row in rows if len(row[2]) > 2 and VALUE.fullmatch(row[2][0])]:
            yield from rows
            return


def _has_header(lines: list[str], end: int, delimiter: str, cells: list[str]) -> bool:
    above = (split(line.lstrip('# '), delimiter) for line in lines[max(end - 2, 0) : end])
    return any(len(each) == len(cells) and all(each[1:]) for each in above)


def _is_unit(cells: list[str]) -> bool:
    try:
        return abs(math.hypot(*(float(cell.replace(',', '.')) for cell in cells)) - 1) < 0.01
    except ValueError:
        return False


def _headed(end: int, delimiter: str, names: str, width: int, known_as: str) -> Header:
    headings = [parse_heading(name) for name in names.split()]
    headings += [parse_heading('')] * (width - len(headings))
    return Header(end, delimiter, headings, by_number=True, known_as=known_as)
