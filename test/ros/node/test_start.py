"""Starting, stopping, and the lifecycle."""

import pytest
from base_case import PARAMETERS, TARGET
from lfr_localizer_msgs.msg import Bounds
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import DescribeParameters, GetParameters
from records import bounds_hold

from lfr_localizer.ros.support import latched
from lfr_localizer.settings.files import format_parameters
from lfr_localizer.settings.parameters import DEFINITIONS


def change(probe, transition):
    step = Transition(id=getattr(Transition, f'TRANSITION_{transition}'))
    return probe.call(ChangeState, 'change_state', transition=step).success


def state(probe):
    return probe.call(GetState, 'get_state').current_state.label


def test_the_node_starts_itself_and_latches_its_region(probe):
    probe.start(PARAMETERS | {'max_speed': 1, 'anchors.B.position': [10, 0], 'use_sim_time': True})

    def send():
        """The clock all but stands, so the target cannot move however slow the machine is."""
        probe.tick(0.001)
        probe.send()

    bounds = probe.next(probe.bounds, lambda each: each.parts and each.radius < 0.4, send)
    assert bounds_hold(bounds, TARGET) and not bounds_hold(bounds, (3.5, 2.0))
    assert (bounds.header.frame_id, bounds.dimension, bounds.max_speed) == ('map', 2, 1.0)
    assert state(probe) == 'active'
    late = probe.listen(Bounds, 'lfr_localizer/bounds', latched())
    assert bounds_hold(probe.until(lambda: late)[0], TARGET)


@pytest.mark.parametrize(
    ('changes', 'complaint'),
    [
        ({'max_speed': None}, 'max_speed is not set'),
        ({'noise.max': None}, 'noise.max is not set'),
        ({'max_speed': 'fast'}, 'parameter max_speed must be a number'),
        ({'max_sped': 1.0}, 'did you mean max_speed?'),
        ({'directions': 257}, 'directions must be a whole number from 4 to 256'),
        ({f'anchors.a{n}.position': [n, 0] for n in range(253)}, 'at most 256'),
        ({'anchors.A.position': [0, 8, 2.5]}, 'ROS refuses mixed lists'),
        ({'input.range': 'distance'}, 'its fields are header.stamp, header.frame_id'),
        ({'input.type': 'absent_msgs/Range'}, 'absent_msgs/msg/Range is not installed'),
        ({'geo.crs': 'EPSG:4326'}, 'geo.crs must be projected'),
    ],
)
def test_a_bad_parameter_stops_the_node_with_one_line(probe, changes, complaint):
    probe.start(PARAMETERS | changes)
    node = probe.processes.pop()
    probe.until(lambda: node.ended)
    (line,) = (line for line in node.log.splitlines() if '[rcl]' not in line and line.strip())
    assert node.popen.returncode == 1 and line.startswith('error: ') and complaint in line


def test_a_file_for_another_node_is_named_as_the_cause(probe, tmp_path):
    file = tmp_path / 'robot.yaml'
    file.write_text(format_parameters(PARAMETERS, []).replace('/**', 'beacon_tracker'))
    probe.start({}, files=[file])
    node = probe.processes.pop()
    probe.until(lambda: node.ended)
    (line,) = node.log.splitlines()
    assert line.startswith(f'error: no parameter in {file} matches {probe.get_namespace()}/lfr_')
    assert 'key it to /** instead of /beacon_tracker' in line


def test_a_node_warns_of_exactly_the_files_that_ros_ignores(probe, tmp_path):
    own = probe.get_namespace()
    keys = ['/**', '/*', '/*/*', '/**/lfr_localizer', '/**/other', 'lfr_localizer', f'{own}/**']
    keys += [f'{own}/lfr_localizer', f'{own[1:]}:\n lfr_localizer', f'{own}/lfr']
    names = [f'anchors.n{n}.range_offset' for n in range(len(keys))]
    files = [tmp_path / f'{name}.yaml' for name in names]
    for key, name, file in zip(keys, names, files, strict=True):
        file.write_text(f'{key}:\n  ros__parameters:\n    {name}: 0.5\n')
    node = probe.start(files=files)
    values = probe.call(GetParameters, 'get_parameters', names=names).values
    ignored = [value.double_value != 0.5 for value in values]
    assert [str(file) in node.log for file in files] == ignored and sum(ignored) == 4


def test_every_parameter_is_described(probe):
    probe.start()
    names = [name for name in DEFINITIONS if '<id>' not in name] + ['anchors.A.position']
    described = probe.call(DescribeParameters, 'describe_parameters', names=names).descriptors
    assert len(described) == len(names) and all(each.description for each in described)
    speed = described[names.index('max_speed')]
    assert speed.type == ParameterType.PARAMETER_DOUBLE
    assert speed.floating_point_range[0].from_value == 0


def test_a_manager_can_take_the_node_through_its_lifecycle(probe):
    node = probe.start(PARAMETERS | {'autostart': False, 'max_speed': None})
    assert state(probe) == 'unconfigured'
    assert not change(probe, 'CONFIGURE') and 'max_speed is not set' in node.log
    assert probe.set({'max_speed': 0.5}).successful
    assert change(probe, 'CONFIGURE') and not probe.bounds
    assert change(probe, 'ACTIVATE') and probe.region().max_speed == 0.5

    assert change(probe, 'DEACTIVATE')
    probe.until(lambda: not probe.count_subscribers('ranges'))
    assert change(probe, 'CLEANUP') and probe.set({'frame_id': 'site'}).successful
    assert change(probe, 'CONFIGURE') and change(probe, 'ACTIVATE')
    assert probe.region().header.frame_id == 'site'
    assert change(probe, 'ACTIVE_SHUTDOWN') and state(probe) == 'finalized'
