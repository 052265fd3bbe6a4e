"""One localizer beside a robot's range sensors."""

from pathlib import Path

from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription

CONFIG = Path(__file__).parents[1] / 'config'


def nodes(context: LaunchContext) -> list[Action]:
    """Whatever can fail does so here, before a process has started that it would orphan."""
    file = Path(LaunchConfiguration('params_file').perform(context)).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f'params_file: {file} is not a file')
    namespace, simulated = LaunchConfiguration('namespace'), LaunchConfiguration('use_sim_time')
    clock = []
    if simulated.perform(context):
        clock = [{'use_sim_time': IfCondition(simulated).evaluate(context)}]

    localizer = Node(
        package='lfr_localizer',
        executable='lfr_localizer_node',
        namespace=namespace,
        parameters=[file, *clock],
        output='screen',
    )
    if not IfCondition(LaunchConfiguration('rviz')).evaluate(context):
        return [localizer]
    if 'rviz2' not in get_packages_with_prefixes():
        return [localizer, LogInfo(msg='rviz2 is not installed; going on without it')]
    rviz = Node(
        package='rviz2',
        executable='rviz2',
        namespace=namespace,
        arguments=['-d', str(CONFIG / 'localizer.rviz')],
        parameters=[file, *clock],
    )
    return [localizer, rviz]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument('params_file', description='Start from config/example.yaml.'),
            DeclareLaunchArgument('namespace', default_value='', description='Of every topic.'),
            DeclareLaunchArgument(
                'use_sim_time', default_value='', description='Follow /clock. Overrides the file.'
            ),
            DeclareLaunchArgument('rviz', default_value='false', description='Open RViz.'),
            OpaqueFunction(function=nodes),
        ]
    )
