"""Each launch file, run by ROS's own launch system against the installed package."""

from pathlib import Path

import pytest
from base_case import ANCHORS, PARAMETERS, TARGET, ranges_to
from lfr_localizer_msgs.msg import Bounds, Heading
from nav_msgs.msg import Path as SearchPath
from rcl_interfaces.srv import GetParameters
from records import bounds_hold
from sensor_msgs.msg import Range

from lfr_localizer.ros.support import latched
from lfr_localizer.ros.tools.standard import range_message
from lfr_localizer.settings.files import format_parameters

launch_pytest = pytest.importorskip('launch_pytest', reason='this ROS has no launch_pytest')
launch = pytest.importorskip('launch')
packages = pytest.importorskip('ament_index_python.packages')

CLOCKS = {
    'by_default': ('localizer', {}, {}, False),
    'by_file': ('localizer', {'use_sim_time': True}, {}, True),
    'overridden': ('localizer', {'use_sim_time': True}, {'use_sim_time': 'false'}, False),
    'fleet_by_file': ('fleet', {'use_sim_time': True}, {}, True),
    'fleet_by_argument': ('fleet', {}, {'use_sim_time': 'true'}, True),
}


def shared(name):
    return str(Path(packages.get_package_share_directory('lfr_localizer'), name))


def included(name, **arguments):
    source = launch.launch_description_sources.PythonLaunchDescriptionSource(shared(name))
    return launch.actions.IncludeLaunchDescription(source, launch_arguments=arguments.items())


def include(name, **arguments):
    actions = [included(name, **arguments), launch_pytest.actions.ReadyToTest()]
    return launch.LaunchDescription(actions)


@launch_pytest.fixture
def robot(probe):
    file, namespace = shared('config/example.yaml'), probe.get_namespace()
    return include('launch/localizer.launch.py', params_file=file, namespace=namespace)


@pytest.mark.launch(fixture=robot)
def test_the_example_file_localizes_a_robot(probe):
    on_walls = {name: (x, y, 2.5) for name, (x, y) in ANCHORS.items()}
    assert bounds_hold(probe.region(ranges_to((*TARGET, 0.3), on_walls)), TARGET)


@launch_pytest.fixture
def search(probe):
    namespace = probe.get_namespace()
    has_rviz = 'rviz2' in packages.get_packages_with_prefixes()
    window = {'rviz': 'false'} if has_rviz else {}  # the default must do without RViz
    return include('launch/demo.launch.py', scenario='search', namespace=namespace, **window)


@pytest.mark.launch(fixture=search)
def test_the_search_demo_plans_a_sweep(probe):
    paths = probe.listen(SearchPath, 'search_path', latched())
    path = probe.next(paths, lambda path: path.poses)
    assert path.header.frame_id == 'map'
    assert bounds_hold(probe.since(path, probe.bounds), (5.0, 32.0))


@launch_pytest.fixture
def driving(probe):
    namespace = probe.get_namespace()
    return include('launch/demo.launch.py', scenario='robot', namespace=namespace, rviz='false')


@pytest.mark.launch(fixture=driving)
def test_the_robot_demo_finds_the_heading(probe):
    headings = probe.listen(Heading, 'lfr_localizer/heading', latched())
    heading = probe.next(headings, lambda each: 0 < sum(each.upper) - sum(each.lower) < 1)
    assert heading.header.frame_id == 'map'


@launch_pytest.fixture
def fleet(probe, tmp_path):
    file = tmp_path / 'fleet.yaml'
    file.write_text(format_parameters(PARAMETERS, []))
    targets = ', '.join(f'{probe.get_namespace()}/{name}' for name in ('one', 'two'))
    return include('launch/fleet.launch.py', params_file=str(file), targets=targets)


@pytest.mark.launch(fixture=fleet)
def test_each_target_of_a_fleet_has_its_own_region(probe):
    targets = {'one': TARGET, 'two': (8.0, 6.0)}
    heard = {name: probe.listen(Bounds, f'{name}/lfr_localizer/bounds') for name in targets}

    def send():
        for name, target in targets.items():
            for anchor, distance in ranges_to(target).items():
                message = range_message(probe.now(), anchor, distance)
                probe.publisher(Range, f'{name}/ranges').publish(message)

    for name in targets:
        bounds = probe.next(heard[name], lambda each: len(each.anchors_used) == 4, send)
        assert [other for other, at in targets.items() if bounds_hold(bounds, at)] == [name]


@launch_pytest.fixture
def clocks(probe, tmp_path):
    """A localizer for each way of setting use_sim_time, in a namespace that names it."""
    groups = []
    for name, (launch_file, in_file, argument, _) in CLOCKS.items():
        file, where = tmp_path / f'{name}.yaml', f'{probe.get_namespace()}/{name}'
        file.write_text(format_parameters(PARAMETERS | in_file, []))
        place = {'targets' if launch_file == 'fleet' else 'namespace': where}
        action = included(
            f'launch/{launch_file}.launch.py', params_file=str(file), **place, **argument
        )
        groups.append(launch.actions.GroupAction([action]))
    return launch.LaunchDescription([*groups, launch_pytest.actions.ReadyToTest()])


@pytest.mark.launch(fixture=clocks)
def test_the_file_sets_the_clock_unless_an_argument_does(probe):
    for name, (*_, expected) in CLOCKS.items():
        node = f'{name}/lfr_localizer'
        (value,) = probe.call(GetParameters, 'get_parameters', node, names=['use_sim_time']).values
        assert value.bool_value == expected, name


def test_a_missing_file_starts_nothing(tmp_path):
    service, started = launch.LaunchService(), []
    watch = launch.event_handlers.OnProcessStart(on_start=lambda event, _: started.append(event))
    action = included('launch/localizer.launch.py', params_file=str(tmp_path / 'absent.yaml'))
    actions = [launch.actions.RegisterEventHandler(watch), action]
    service.include_launch_description(launch.LaunchDescription(actions))
    assert service.run() == 1 and not started
