import pytest

from lfr_localizer.errors import InputError
from lfr_localizer.settings.files import format_parameters, parse_assignment, read_parameters
from lfr_localizer.settings.parameters import parse_partial


@pytest.fixture
def read(tmp_path):
    def read(text, encoding='utf-8'):
        (tmp_path / 'p.yaml').write_text(text, encoding)
        return read_parameters(tmp_path / 'p.yaml')

    return read


@pytest.mark.parametrize('encoding', ['utf-8', 'utf-8-sig', 'utf-16'])
@pytest.mark.parametrize('name', ['1151', '0123', '12E4', '0x6A23', 'no'])
def test_ids_stay_as_typed(read, name, encoding):
    text = f'/**:\n  ros__parameters:\n    anchors:\n      {name}:\n        position: [10, 0]'
    assert parse_partial(read(text, encoding)).anchors[name].position == (10.0, 0.0)


def test_the_sections_of_other_nodes_are_left_out(read):
    text = '{/**: {ros__parameters: {a: 1}}, robot: {lfr_localizer: {ros__parameters: {b: 2}}},'
    assert read(text + ' amcl: {ros__parameters: {c: 3}}}') == {'a': '1', 'b': '2'}


def test_what_is_written_reads_back_whatever_the_ids_hold(read):
    values = {'anchors.dock #1: "K\xf6ln".position': [1, 2.5], 'max_speed': 1e-7, 'frame_id': 'on'}
    assert parse_partial(read(format_parameters(values, ['a comment']))) == parse_partial(values)


@pytest.mark.parametrize(
    ('text', 'complaint'),
    [
        ('max_speed: 1', 'needs one section'),
        ('/**:\n  ros__parameters:\n    a: [1, 2\n', 'line 4'),
        ('/**:\n  ros__parameters:\n    a: &x [1]\n    b: *x', 'ROS does not read aliases'),
        ('#' * 2_000_001, 'characters long'),
    ],
    ids=['no section', 'syntax', 'alias', 'size'],
)
def test_a_bad_file_is_refused(read, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


def test_an_assignment_needs_the_ros_spelling():
    assert parse_assignment('workspace.z:=[0, 1.5]') == ('workspace.z', ['0', '1.5'])
    with pytest.raises(InputError, match='NAME:=VALUE'):
        parse_assignment('max_speed=1')
