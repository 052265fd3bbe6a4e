"""A truth is of one body, in the anchors' frame, whatever its file or message."""

import re
from pathlib import Path

import pytest
from bags import STORE, header, point, write_bag
from base_case import RANGES, TARGET
from rosbags.typesys import get_types_from_msg

BOUNDS = ('-p', 'noise.min:=-0.1', '-p', 'noise.max:=0.1', '-p', 'max_speed:=1')
ALL_HELD = re.compile(r'\b([1-9]\d*) of \1 updates held(?!.*had no region)')
ELSEWHERE = (6.0, 5.0)
TYPES = {
    'Body': 'std_msgs/Header header\ngeometry_msgs/Vector3 velocity\ngeometry_msgs/Pose pose',
    'Flat': 'float64 x_mm\nfloat64 y_mm',
    'Odd': 'float64[] at',
    'Named': 'string rigid_body_name\ngeometry_msgs/Pose pose',
    'Bodies': 'std_msgs/Header header\nmocap/Named[] rigidbodies',
}
for name, definition in TYPES.items():
    STORE.register(get_types_from_msg(definition, f'mocap/msg/{name}'))


@pytest.fixture
def replay(cli, walk):
    """Replay a bag with a message of the truth for each (type, values) that `truth` gives."""

    def run(truth, *options):
        def messages_at(time):
            for name, distance in RANGES.items():
                yield (
                    '/ranges',
                    'sensor_msgs/Range',
                    {'header': header(time, name), 'range': distance},
                )
            yield from (('/truth', *message) for message in truth(time))

        anchors = walk()[1:3]
        if not Path('bag').exists():
            write_bag(Path('bag'), messages_at, 8)
        return cli('replay', 'bag', *anchors, '--truth-topic', '/truth', *BOUNDS, *options)

    return run


def pose(position):
    return {'pose': {'position': point(position)}}


def stamped(*sightings):
    kind = 'geometry_msgs/PoseStamped'
    return lambda time: [(kind, {'header': header(time, f), **pose(at)}) for f, at in sightings]


def test_a_vendor_position_is_found(replay):
    assert ALL_HELD.search(
        replay(lambda t: [('mocap/Body', {'header': header(t), **pose(TARGET)})]).output
    )


def test_so_is_one_in_plain_fields_with_their_unit(replay):
    assert ALL_HELD.search(replay(lambda _: [('mocap/Flat', {'x_mm': 3000, 'y_mm': 2000})]).output)


def test_any_other_is_named_by_its_paths(replay):
    def truth(_):
        return [('mocap/Odd', {'at': TARGET})]

    assert '--truth-columns x=PATH' in replay(truth).refusal
    assert ALL_HELD.search(replay(truth, '--truth-columns', 'x=at[0],y=at[1]').output)


def test_one_body_of_several_must_be_chosen(replay):
    def truth(_):
        bodies = {'cart': ELSEWHERE, 'tag': TARGET}
        named = [{'rigid_body_name': name, **pose(at)} for name, at in bodies.items()]
        return [('mocap/Bodies', {'rigidbodies': named})]

    assert 'several bodies (cart, tag)' in replay(truth).refusal
    assert 'it holds cart, tag' in replay(truth, '--truth-body', 'dog').refusal
    assert ALL_HELD.search(replay(truth, '--truth-body', 'tag').output)


def test_bodies_without_names_are_noticed(replay):
    assert 'several bodies' in replay(stamped(('map', TARGET), ('map', ELSEWHERE))).refusal


def test_another_frame_is_refused_if_the_ranges_disagree(replay):
    assert "in frame 'odom', but frame_id is 'map'" in replay(stamped(('odom', ELSEWHERE))).refusal


def test_another_name_for_the_same_frame_is_only_pointed_out(replay):
    result = replay(stamped(('world', TARGET)))
    assert "in frame 'world'" in result.err and ALL_HELD.search(result.output)


def test_positions_in_a_second_frame_are_set_aside(replay):
    result = replay(stamped(('odom', ELSEWHERE), ('map', TARGET)))
    assert 'set aside 8 positions' in result.err and ALL_HELD.search(result.output)


@pytest.mark.parametrize(
    ('heading', 'own', 'other', 'complaint', 'options'),
    [
        ('name', 'tag', 'cart', 'several bodies (cart, tag)', ['--truth-body', 'tag']),
        ('child_frame_id', '1', '2', 'several bodies (1, 2)', ['--truth-body', '1']),
        ('frame_id', 'map', 'odom', 'set aside 40 positions', []),
        ('k', 'a', 'b', 'several bodies', ['--truth-columns', 'tag=k', '--truth-body', 'a']),
    ],
)
def test_the_same_holds_for_csv(cli, walk, heading, own, other, complaint, options):
    log = walk()
    rows = Path('truth.csv').read_text().splitlines()[1:]
    both = [f'{row},{own}\n{row.split(",")[0]},1,1,0,{other}' for row in rows]
    Path('truth.csv').write_text('\n'.join([f'time,x,y,z,{heading}', *both]))
    assert complaint in cli('replay', *log, *BOUNDS).err
    assert ALL_HELD.search(cli('replay', *log, *BOUNDS, *options).output)
