"""Notice a parameter file that is keyed to other nodes, which ROS ignores without a word."""

import re
import sys
from itertools import pairwise
from pathlib import Path

from rclpy.node import Node

from lfr_localizer.errors import InputError
from lfr_localizer.settings.files import read_text, sections_in

_WILDCARDS = {'*': '/[^/]+', '**': '(/[^/]+)*'}


def ignored_files(node: Node) -> list[str]:
    """A sentence for each file on the command line that has no section for the node."""
    name, complaints = node.get_fully_qualified_name(), []
    for file in (word for flag, word in pairwise(sys.argv) if flag == '--params-file'):
        sections = _sections(Path(file))
        if sections and not any(_matches(section, name) for section in sections):
            complaints.append(
                f'no parameter in {file} matches {name}, so the file is ignored: key it to /** '
                f'instead of {", ".join(sections)}'
            )
    return complaints


def _sections(file: Path) -> list[str]:
    try:  # ROS has emptied a pipe, and a second read would wait for ever
        return (
            [f'/{owner}' for owner in sections_in(read_text(file), file)] if file.is_file() else []
        )
    except InputError:
        return []


def _matches(section: str, name: str) -> bool:
    steps = (_WILDCARDS.get(step, f'/{re.escape(step)}') for step in section.split('/') if step)
    return bool(re.fullmatch(''.join(steps), name))
