"""Edit a user's Nav2 parameters for our recipes, keeping their lists and their comments."""

import copy
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from lfr_localizer.errors import InputError
from lfr_localizer.settings.files import read_text
from lfr_localizer.settings.shipped import config_folder
from lfr_localizer.text import UNREADABLE

_PARAMETERS = 'ros__parameters'
_COSTMAPS = ('local_costmap', 'global_costmap')
_FILTER, _FILTER_SERVER = 'target_filter', 'lfr_filter_info'
_PLACEHOLDER = re.compile(r'[A-Z_]+_ENABLED')
_WINDOW = ('rolling_window', 'width', 'height', 'track_unknown_space')

Section = dict[str, Any]


class Nav2File:
    """Each edit can be made again with no effect. `changes` has a line for each that had one."""

    def __init__(self, path: Path) -> None:
        self._path, self._yaml = path, YAML()
        self._yaml.preserve_quotes, self._yaml.width = True, 4096
        self._yaml.indent(mapping=2, sequence=4, offset=2)
        self.changes: list[str] = []
        if UNREADABLE in (text := read_text(path)):
            raise InputError(f'{path} is not UTF-8; save it as that')
        try:
            self._root = self._yaml.load(text)
            self._nodes = list(_nodes(self._root, ''))
        except (YAMLError, RecursionError) as error:
            raise InputError(f'{path} is not valid YAML: {" ".join(str(error).split())}') from None
        for name in _COSTMAPS:
            if not self._sections(name):
                raise InputError(f"{path} has no {name}; give Nav2's own parameter file")

    def localize(self, *, has_map: bool) -> None:
        """For `navigation_launch.py`, which fills in no placeholder and starts no map server."""
        for node, section in self._nodes:
            for name, values in _groups(section):
                if _PLACEHOLDER.fullmatch(str(values.get('enabled'))):
                    self._set(f'{node}.{name}', values, 'enabled', False)
        ours = self._shipped('localize')['global_costmap']
        for section in self._sections('global_costmap'):
            for key, value in ours.items():
                if not (has_map and key in _WINDOW):
                    self._set('global_costmap', section, key, value)
        for node in () if has_map else _COSTMAPS:
            for section in self._sections(node):
                maps = {name for name, values in _groups(section) if _is_map(values)}
                layers = self._names(section, 'plugins')
                if kept := [name for name in layers if name not in {*maps, 'static_layer'}]:
                    self._set(node, section, 'plugins', kept)
                elif layers or node == 'global_costmap':
                    raise InputError(
                        f'{self._path}: {node} lists no plugins that work without a map; list '
                        'them, or give --map'
                    )

    def keep_out(self) -> None:
        ours = self._shipped('keepout')
        for node in _COSTMAPS:
            for section in self._sections(node):
                filters = self._names(section, 'filters')
                self._set(node, section, 'filters', [*dict.fromkeys([*filters, _FILTER])])
                section.setdefault(_FILTER, copy.deepcopy(ours[node][_FILTER]))
        if not self._sections(_FILTER_SERVER):
            self._root[_FILTER_SERVER] = {_PARAMETERS: ours[_FILTER_SERVER]}
            self.changes.append(f'{_FILTER_SERVER}: added')

    def without_scan(self) -> None:
        """From Jazzy on, the collision monitor stops the robot while a source is silent."""
        for section in self._sections('collision_monitor'):
            for name in self._names(section, 'observation_sources'):
                if not isinstance(source := section.setdefault(name, {}), dict):
                    raise InputError(f'{self._path}: collision_monitor.{name} is not a group')
                if source.get('type', section.get(f'{name}.type', 'scan')) == 'scan':
                    section.pop(f'{name}.enabled', None)
                    self._set(f'collision_monitor.{name}', source, 'enabled', False)

    def text(self) -> str:
        self._yaml.dump(self._root, text := io.StringIO())
        return text.getvalue()

    def _sections(self, node: str) -> list[Section]:
        return [section for name, section in self._nodes if name == node]

    def _names(self, section: Section, key: str) -> list[str]:
        names = section.get(key, [])
        if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
            raise InputError(f'{self._path}: {key} must be a list of names')
        return list(names)

    def _set(self, owner: str, section: Section, key: str, value: object) -> None:
        if section.get(key) != value:
            said = f'[{", ".join(value)}]' if isinstance(value, list) else str(value).lower()
            self.changes.append(f'{owner}.{key}: {said}')
            section[key] = (
                YAML().load(repr(list(map(str, value)))) if isinstance(value, list) else value
            )

    @staticmethod
    def _shipped(recipe: str) -> dict[str, Section]:
        return dict(_nodes(YAML(typ='safe').load(config_folder() / 'nav2' / f'{recipe}.yaml'), ''))


def _nodes(tree: object, name: str) -> Iterator[tuple[str, Section]]:
    """Each node's name, without its namespace, and its parameters."""
    for key, value in _groups(tree):
        if key == _PARAMETERS:
            yield name.rpartition('/')[2], value
        else:
            yield from _nodes(value, key)


def _groups(section: object) -> list[tuple[str, Section]]:
    items = section.items() if isinstance(section, dict) else ()
    return [(str(key), value) for key, value in items if isinstance(value, dict)]


def _is_map(layer: Section) -> bool:
    return str(layer.get('plugin')).endswith('StaticLayer')
