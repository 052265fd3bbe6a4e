"""The simulator and a localizer; in the search, a sweep planner too."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration, PythonExpression
from launch_ros.actions import Node

from launch import LaunchDescription

HERE = Path(__file__).parent
SCENARIOS = HERE.parent / 'config' / 'demo'


def generate_launch_description() -> LaunchDescription:
    scenario = LaunchConfiguration('scenario')
    file = [f'{SCENARIOS}/', scenario, '.yaml']
    common = {
        'package': 'lfr_localizer',
        'namespace': LaunchConfiguration('namespace'),
        'parameters': [file],
        'output': 'screen',
    }
    names = sorted(path.stem for path in SCENARIOS.glob('*.yaml'))
    return LaunchDescription(
        [
            DeclareLaunchArgument('scenario', default_value='hall', choices=names),
            DeclareLaunchArgument('namespace', default_value='', description='Of every topic.'),
            DeclareLaunchArgument('rviz', default_value='true', description='Open RViz.'),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(str(HERE / 'localizer.launch.py')),
                launch_arguments=[('params_file', file)],
            ),
            Node(executable='lfr_simulator', **common),
            Node(
                executable='lfr_sweep_planner',
                condition=IfCondition(PythonExpression(['"', scenario, '" == "search"'])),
                **common,
            ),
        ]
    )
