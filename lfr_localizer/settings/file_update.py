"""Put our parameters into a file that may hold those of other nodes."""

from collections.abc import Mapping
from pathlib import Path

import yaml

from lfr_localizer.errors import InputError
from lfr_localizer.settings.files import NODE, format_parameters, is_for, read_text, sections_in
from lfr_localizer.settings.parameters import DEFINITIONS, id_of
from lfr_localizer.text import UNREADABLE


class ParameterUpdate:
    """The text around our section of a file, which is kept to the letter, comments and all."""

    def __init__(self, path: Path) -> None:
        self._key, self._before, self._after = '/**:', '', ''
        self.replaced: list[str] = []
        """The parameters that our section holds now."""
        try:
            text = read_text(path) if path.is_file() else ''
        except InputError:
            return  # not a parameter file
        if 'ros__parameters' not in text:
            return
        refusal = InputError(
            f'{path} holds parameters of other nodes that cannot be kept apart from ours; '
            'choose another name for the output'
        )
        sections, root = sections_in(text, path), yaml.compose(text, yaml.BaseLoader)
        ours = [
            owner
            for owner, values in sections.items()
            if any(map(_is_ours, values)) and (is_for(owner, NODE) or len(sections) == 1)
        ]
        if any(
            not _is_ours(name) and name != 'use_sim_time' and not owner.endswith(NODE)
            for owner in ours
            for name in sections[owner]
        ):
            raise refusal
        self.replaced = [name for owner in ours for name in sections[owner]]
        if len(ours) == len(sections):
            return
        assert isinstance(root, yaml.MappingNode)
        keys = [(key, value) for key, value in root.value if key.value.strip('/') in ours]
        if root.flow_style or UNREADABLE in text or len(ours) > 1 or len(keys) != len(ours):
            raise refusal
        lines = text.rstrip('\n').split('\n')
        start = end = len(lines)
        self._key = f'{NODE}:'
        if keys:
            ((key, value),) = keys
            self._key, start, end = f'{key.value}:', key.start_mark.line, _last_line(value) + 1
        self._before = ''.join(f'{line}\n' for line in lines[:start])
        self._after = ''.join(f'{line}\n' for line in lines[end:])

    def text(self, values: Mapping[str, object], comments: list[str]) -> str:
        if not (self._before or self._after):
            return format_parameters(values, comments)
        section = format_parameters(values, []).partition('\n')[2]
        inside = ''.join(f'  # {comment}\n' for comment in comments)  # so an update replaces them
        return f'{self._before}{self._key}\n{inside}{section}{self._after}'


def _is_ours(name: str) -> bool:
    return name in DEFINITIONS or id_of(name) is not None


def _last_line(node: yaml.Node) -> int:
    """A block ends where the next one starts, so look for its last value."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style:
        last = node.value[-1]
        return _last_line(last[1] if isinstance(node, yaml.MappingNode) else last)
    return int(node.end_mark.line - (node.end_mark.column == 0))
