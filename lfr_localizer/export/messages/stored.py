"""The classes of rosbags, made to behave as rclpy's do."""

from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from lfr_localizer.export.messages.builder import Builder

FOXGLOVE_GEOJSON = 'foxglove_msgs/msg/GeoJSON'


def stored_types() -> tuple[Typestore, Builder]:
    store = get_typestore(Stores.LATEST)
    for name in ('Polytope', 'Bounds', 'Heading'):
        text = (Path(__file__).parent / 'msg' / f'{name}.msg').read_text()
        store.register(get_types_from_msg(text, f'lfr_localizer_msgs/msg/{name}'))
    store.register(get_types_from_msg('string geojson', FOXGLOVE_GEOJSON))

    def lookup(name: str) -> _WithDefaults:
        defaults = {field: default(*kind) for field, kind in store.fielddefs[name][1]}
        return _WithDefaults(store.types[name], defaults)

    def default(kind: Nodetype, detail: Any) -> object:
        if kind == Nodetype.NAME:
            return lookup(detail)()
        if kind == Nodetype.BASE:
            return '' if detail[0] == 'string' else 0
        (inner, element), size = detail
        is_numbers = inner == Nodetype.BASE and element[0] != 'string'
        return np.zeros(size, element[0]) if is_numbers else []

    return store, Builder(lookup, np.ascontiguousarray)


class _WithDefaults:
    def __init__(self, kind: Any, defaults: dict[str, object]) -> None:
        self._kind, self._defaults = kind, defaults

    def __call__(self, **fields: object) -> Any:
        return self._kind(**self._defaults | fields)

    def __getattr__(self, constant: str) -> Any:
        return getattr(self._kind, constant)
