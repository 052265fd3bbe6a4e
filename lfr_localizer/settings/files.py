"""ROS parameter files and `NAME:=VALUE` options. Values stay text until their type is known."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import yaml

from lfr_localizer.errors import InputError
from lfr_localizer.settings.parameters import definition
from lfr_localizer.text import UNREADABLE, open_text

NODE = 'lfr_localizer'
_MAX_CHARACTERS = 2_000_000


def read_parameters(path: Path, node: str = NODE) -> dict[str, object]:
    """A node's parameters by dotted name. A file for one node serves whatever that is called."""
    sections = sections_in(read_text(path), path)
    ours = [owner for owner in sections if is_for(owner, node)]
    if not ours and len(sections) == 1:
        ours = list(sections)
    if not ours or sum('*' not in owner for owner in ours) > 1:
        found = f'it has {", ".join(sections)}' if sections else 'it has none'
        raise InputError(f'{path} needs one section `{node}: ros__parameters:`; {found}')
    return {name: value for owner in ours for name, value in sections[owner].items()}


def is_for(owner: str, node: str) -> bool:
    """Whether a section with this key may be meant for a node."""
    return owner.split('/')[-1] in (node, '*', '**')


def read_text(path: Path) -> str:
    with open_text(path) as file:
        text = file.read(_MAX_CHARACTERS + 1)
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f'{path} is over {_MAX_CHARACTERS} characters long')
    return text


def sections_in(text: str, path: Path) -> dict[str, dict[str, object]]:
    """The parameters of each node in the text of a file."""
    sections: dict[str, dict[str, object]] = {}
    try:
        for keys, value in _leaves(yaml.compose(text, yaml.BaseLoader), (), set()):
            if 'ros__parameters' in keys[:-1]:
                split = keys.index('ros__parameters')
                owner, name = '/'.join(keys[:split]).strip('/'), '.'.join(keys[split + 1 :])
                sections.setdefault(owner, {})[name] = value
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f'{path}, line {line}: {error.problem}') from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f'{path} is not a YAML file') from None
    return sections


def parse_assignment(text: str) -> tuple[str, object]:
    """Split NAME:=VALUE, as on a ROS command line."""
    name, separator, value = text.partition(':=')
    if not separator or not name:
        raise InputError(f'-p takes NAME:=VALUE, not {text!r}')
    try:
        return name, yaml.load(value, yaml.BaseLoader) or ''
    except (yaml.YAMLError, RecursionError):
        return name, value


def format_parameters(values: Mapping[str, object], comments: list[str]) -> str:
    """A file that the node loads as it is, in any namespace."""
    lines = [*(f'# {comment}' for comment in comments), '/**:', '  ros__parameters:']
    for name in sorted(values, key=lambda name: (name.startswith('anchors.'), name)):
        value = values[name]
        if found := definition(name):
            value = found.convert(name, value)
        elif name == 'use_sim_time':
            value = str(value).lower() == 'true'
        if value != ():  # ROS cannot read an empty list
            key = name if re.fullmatch(r'[\w.]+', name) else json.dumps(name, ensure_ascii=False)
            lines.append(f'    {key}: {json.dumps(value, ensure_ascii=False)}')
    return '\n'.join(lines) + '\n'


def _leaves(
    node: yaml.Node | None, keys: tuple[str, ...], seen: set[int]
) -> Iterator[tuple[tuple[str, ...], object]]:
    def scalar(item: yaml.Node) -> str:
        if not isinstance(item, yaml.ScalarNode):
            raise yaml.MarkedYAMLError(
                problem='a list holds plain values only', problem_mark=item.start_mark
            )
        if UNREADABLE in item.value:
            raise yaml.MarkedYAMLError(
                problem='save the file as UTF-8', problem_mark=item.start_mark
            )
        return str(item.value)

    if node is None:
        return
    if id(node) in seen:
        raise yaml.MarkedYAMLError(
            problem='ROS does not read aliases', problem_mark=node.start_mark
        )
    seen.add(id(node))
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield from _leaves(value, (*keys, scalar(key)), seen)
    elif isinstance(node, yaml.SequenceNode):
        yield keys, [scalar(item) for item in node.value]
    else:
        yield keys, scalar(node)
