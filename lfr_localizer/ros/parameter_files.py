"""Notice a parameter file that is keyed to other nodes, which ROS ignores without a word."""

import re
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import yaml
from rclpy.node import Node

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
        tree = yaml.load(file.read_bytes(), yaml.BaseLoader) if file.is_file() else None
    except (OSError, yaml.YAMLError):
        return []
    return list(_owners(tree, ''))


def _owners(tree: object, path: str) -> Iterator[str]:
    for key, branch in tree.items() if isinstance(tree, dict) else ():
        if key == 'ros__parameters':
            yield path
        else:
            yield from _owners(branch, f'{path}/{key.strip("/")}')


def _matches(section: str, name: str) -> bool:
    steps = (_WILDCARDS.get(step, f'/{re.escape(step)}') for step in section.split('/') if step)
    return bool(re.fullmatch(''.join(steps), name))
