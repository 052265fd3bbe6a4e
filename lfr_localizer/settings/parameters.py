"""From parameters by name, as ROS or a file gives them, to checked `Settings`."""

import contextlib
import dataclasses
import difflib
import typing
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from lfr_localizer.errors import InputError
from lfr_localizer.settings.about import About, Numbers, Texts
from lfr_localizer.settings.consistency import check
from lfr_localizer.settings.fixes import with_fixed_anchors_placed
from lfr_localizer.settings.ids import MAX_ID_LENGTH, as_typed
from lfr_localizer.settings.model import Anchor, Settings
from lfr_localizer.settings.robot import Tag

ANY_ID = '.<id>.'
_BY_ID = {'anchors': Anchor, 'tags': Tag}
_FLAGS = dict.fromkeys(('true', 'yes', 'on'), True) | dict.fromkeys(('false', 'no', 'off'), False)


@dataclass(frozen=True)
class Definition:
    """One parameter. `kind` is bool, int, float, str, Numbers or Texts."""

    kind: Any
    default: Any
    about: About

    def convert(self, name: str, value: object) -> Any:
        """Check a value, which may still be text, and give it this parameter's type."""
        if self.kind not in (Numbers, Texts):
            return self._scalar(self.kind, name, value)
        items = value if isinstance(value, (list, tuple)) else [value]
        lengths = self.about.lengths
        if items and lengths and len(items) not in lengths:
            counts = ' or '.join(map(str, lengths))
            raise InputError(f'parameter {name} must be a list of {counts} values, not {value!r}')
        return tuple(self._scalar(typing.get_args(self.kind)[0], name, item) for item in items)

    def _scalar(self, kind: type, name: str, value: object) -> Any:
        text, about = str(value), self.about
        if kind is bool:
            if text.lower() in _FLAGS:
                return _FLAGS[text.lower()]
            wanted = 'true or false'
        elif kind is str:
            if isinstance(value, (str, int)) and (text in about.choices or not about.choices):
                return text
            wanted = f'one of {", ".join(about.choices)}' if about.choices else 'text, in quotes'
        else:
            with contextlib.suppress(ValueError):
                number = float(text)
                if about.low <= number <= about.high and kind(number) == number:
                    return kind(number)
            wanted = f'a {"whole " * (kind is int)}number from {about.low:g} to {about.high:g}'
        raise InputError(f'parameter {name} must be {wanted}, not {value!r}')


def _define(group: Any, prefix: str) -> Iterator[tuple[str, Definition]]:
    for field in dataclasses.fields(group):
        if 'about' in field.metadata:
            kind = float if field.type == float | None else field.type
            yield prefix + field.name, Definition(kind, field.default, field.metadata['about'])
        elif dataclasses.is_dataclass(field.type):
            yield from _define(field.type, f'{prefix}{field.name}.')
        else:
            yield from _define(_BY_ID[field.name], field.name + ANY_ID)


DEFINITIONS = dict(_define(Settings, ''))
_PER_ID = [name.split(ANY_ID) for name in DEFINITIONS if ANY_ID in name]
_GROUPS = {name.split('.')[0] for name in DEFINITIONS}


def id_of(name: str, groups: Collection[str] = _BY_ID) -> str | None:
    """The <id> in a parameter of one anchor or tag. An id may hold dots."""
    for group, suffix in _PER_ID:
        if group in groups and name.startswith(f'{group}.') and name.endswith(f'.{suffix}'):
            return name[len(group) + 1 : -len(suffix) - 1] or None
    return None


def anchor_of(name: str) -> str | None:
    return id_of(name, ['anchors'])


def definition(name: str) -> Definition | None:
    """Look a parameter up. A misspelt one is an error; None means that it is not ours."""
    own = id_of(name)
    if own and len(own) > MAX_ID_LENGTH:
        raise InputError(f'parameter {name}: an id has at most {MAX_ID_LENGTH} characters')
    if found := DEFINITIONS.get(name.replace(f'.{own}.', ANY_ID, 1) if own else name):
        return found
    group, own_id = [*name.split('.'), '<id>'][:2]
    known = [each.replace('<id>', own_id) for each in DEFINITIONS]
    close = difflib.get_close_matches(name, known, n=1, cutoff=0.8)
    if close or group in _GROUPS:
        siblings = ', '.join(each for each in known if each.split('.')[0] == group)
        advice = f'did you mean {close[0]}?' if close else f'there are {siblings}'
        raise InputError(f'parameter {name} does not exist; {advice}')
    return None


def foreign(names: Iterable[str]) -> list[str]:
    """A complaint for each that is not ours."""
    unknown = (name for name in names if definition(name) is None and name != 'use_sim_time')
    return [f'parameter {name} is not one of ours, and is ignored' for name in unknown]


def parse(values: Mapping[str, object]) -> Settings:
    """Check a whole configuration. Raises an InputError that names the first bad parameter."""
    settings = parse_partial(values)
    check(settings)
    return settings


def parse_partial(values: Mapping[str, object]) -> Settings:
    """Check each value alone. Values of None, and parameters that are not ours, are left out."""
    clean = {
        name: found.convert(name, value)
        for name, value in values.items()
        if value is not None and (found := definition(name))
    }
    for group, kind in _BY_ID.items():
        ids = sorted({own for name in clean if (own := id_of(name, [group]))})
        listed = values.get(f'noise.{group}')
        if isinstance(listed, (list, tuple)):
            clean[f'noise.{group}'] = tuple(as_typed(item, ids) for item in listed)
        clean[group] = {own: _build(kind, f'{group}.{own}.', clean) for own in ids}
    return with_fixed_anchors_placed(_build(Settings, '', clean))


def _build(group: Any, prefix: str, values: Mapping[str, object]) -> Any:
    arguments = {}
    for field in dataclasses.fields(group):
        if prefix + field.name in values:
            arguments[field.name] = values[prefix + field.name]
        elif dataclasses.is_dataclass(field.type):
            arguments[field.name] = _build(field.type, f'{prefix}{field.name}.', values)
    return group(**arguments)
