"""Write bags of standard messages, and of messages shaped like those of drivers."""

from pathlib import Path

import numpy as np
from base_case import START
from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from lfr_localizer.decoding.readings import SECOND

STORE = get_typestore(Stores.ROS2_JAZZY)
for file in Path(__file__).parent.glob('drivers/msg/*.msg'):
    STORE.register(get_types_from_msg(file.read_text(), f'driver_msgs/msg/{file.stem}'))


def header(time, frame=''):
    return {'stamp': {'sec': time // SECOND, 'nanosec': time % SECOND}, 'frame_id': frame}


def point(position):
    return dict(zip('xyz', position, strict=False))


def message(store, kind, values):
    """A message from nested dictionaries and lists. Fields that are left out are zero."""

    def field(description, value):
        node, detail = description
        if node == Nodetype.NAME:
            return message(store, detail, value or {})
        if node == Nodetype.BASE:
            return ('' if detail[0] == 'string' else 0) if value is None else value
        if node == Nodetype.ARRAY and value is None:
            value = [None] * detail[1]
        items = [field(detail[0], item) for item in value or []]
        is_numeric = detail[0][0] == Nodetype.BASE and detail[0][1][0] != 'string'
        return np.array(items, dtype=detail[0][1][0]) if is_numeric else items

    fields = store.fielddefs[kind][1]
    return store.types[kind](**{name: field(shape, values.get(name)) for name, shape in fields})


def write_bag(path, messages_at, rounds=3, storage='mcap'):
    """`messages_at(time)` yields one round of (topic, type, values). There are ten a second."""
    if storage == 'ros1':
        store, writer = get_typestore(Stores.ROS1_NOETIC), rosbag1.Writer(path)
        serialize = store.serialize_ros1
    else:
        plugin = rosbag2.StoragePlugin[storage.upper()]
        store, writer = STORE, rosbag2.Writer(path, version=8, storage_plugin=plugin)
        serialize = store.serialize_cdr
    with writer:
        connections = {}
        for time in range(START, START + rounds * SECOND // 10, SECOND // 10):
            for topic, kind, values in messages_at(time):
                kind = kind.replace('/', '/msg/')
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, kind, typestore=store)
                writer.write(
                    connections[topic], time, serialize(message(store, kind, values), kind)
                )
    return path
