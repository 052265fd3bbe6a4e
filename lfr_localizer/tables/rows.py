"""From a file to lines, and from the lines under a header to rows of cells."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lfr_localizer.errors import InputError
from lfr_localizer.tables.gpx import gpx_lines
from lfr_localizer.tables.header import Header, split
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.text import UNREADABLE, open_text

_MAX_LINE = 65536
_COMMENT = re.compile(r'#(?!N/A|[A-Z/0]+[!?])')
"""A spreadsheet's error, such as #DIV/0!, is not a comment."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    """As many as there are headings."""
    above: int = 0
    """How many rows come before it."""


def read_lines(path: Path) -> Iterator[str]:
    if path.suffix.lower() == '.gpx':
        yield from gpx_lines(path)
        return
    with open_text(path) as file:
        for number, line in enumerate(iter(lambda: file.readline(_MAX_LINE), ''), 1):
            if len(line) == _MAX_LINE:
                raise InputError(f'{path}, line {number}: over {_MAX_LINE} characters')
            yield line.strip('\ufeff\n\x1a').replace('\0', UNREADABLE)


def rows_under(
    header: Header, lines: Iterator[str], path: Path, layout: FileLayout
) -> Iterator[Row]:
    """Yield the rows below a header, without blanks, dashes, comments or repeated headers."""
    texts = [heading.text for heading in header.headings]
    width, has_header = len(texts), any(heading.stem for heading in header.headings)
    usual = [next(candidates(role, header.headings), []) for role in ('anchor', 'from')]
    chosen = layout.columns.get('anchor')
    starts_with_id = header.named(chosen) == 0 if chosen else any(0 in each for each in usual)
    above = 0
    for number, text in _with_line_breaks(
        enumerate(lines, header.end + 1), header.delimiter, width
    ):
        is_comment = text.startswith(('# ', '```')) or (_COMMENT.match(text) and not starts_with_id)
        cells = split(text, header.delimiter)
        if not ''.join(cells).strip('-') or is_comment or (has_header and cells == texts):
            continue
        if any(cells[width:]):
            raise InputError(
                f'{path}, line {number}: {len(cells)} cells, but the header has {width}'
            )
        yield Row(number, cells + [''] * (width - len(cells)), above)
        above += 1


def _with_line_breaks(
    lines: Iterator[tuple[int, str]], delimiter: str, width: int
) -> Iterator[tuple[int, str]]:
    """Join the lines of a quoted cell, such as a note. A stray quote never swallows a whole row."""
    unclosed = re.compile(rf'(^|{re.escape(delimiter)})"([^"]|"")*$')
    start, held = 0, ''
    for number, text in lines:
        if held and text.count(delimiter) < width - 1 and len(held) < _MAX_LINE:
            number, text = start, f'{held} {text}'
        elif held:
            yield start, held
        start, held = number, text if text.count('"') % 2 and unclosed.search(text) else ''
        if not held:
            yield number, text
    if held:
        yield start, held
