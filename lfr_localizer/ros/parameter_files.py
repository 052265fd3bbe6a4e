"""Notice a parameter file that is keyed to other nodes, which ROS ignores without a word."""

import re
import sys
from itertools import pairwise
from pathlib import Path

from rclpy.node import Node

from lfr_localizer.errors import InputError
from lfr_localizer.notices import Trouble
from lfr_localizer.settings.files import read_text, sections_in

_WILDCARDS = {'*': '/[^/]+', '**': '(/[^/]+)*'}


def ignored_files(node: Node) -> list[Trouble]:
    """Return a trouble for each file on the command line that has no section for the node."""
    name, troubles = node.get_fully_qualified_name(), []
    for file in (word for flag, word in pairwise(sys.argv) if flag == '--params-file'):
        sections = _sections(Path(file))
        if sections and not any(_matches(section, name) for section in sections):
            troubles.append(
                Trouble(
                    f'no parameter in {file} matches {name}, so the file is ignored',
                    f'key it to /** instead of {", ".join(sections)}',
                )
            )
    return troubles


def _sections(file: Path) -> list[str]:
    """Return the node names, with wildcards, to which a file's parameters are keyed."""
    if not file.is_file():  # ROS has emptied a pipe, and a second read would wait for ever
        return []
    try:
        return [f'/{owner}' for owner in sections_in(read_text(file), file)]
    except InputError:
        return []


def _matches(section: str, name: str) -> bool:
    steps = (_WILDCARDS.get(step, f'/{re.escape(step)}') for step in section.split('/') if step)
    return bool(re.fullmatch(''.join(steps), name))
