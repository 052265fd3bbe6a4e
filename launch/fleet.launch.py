"""One localizer for each target, in a namespace of its name. Machines may share the targets."""

from pathlib import Path

from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration

from launch import Action, LaunchContext, LaunchDescription

LOCALIZER = Path(__file__).parent / 'localizer.launch.py'


def localizers(context: LaunchContext) -> list[Action]:
    targets = LaunchConfiguration('targets').perform(context).replace(',', ' ').split()
    file = LaunchConfiguration('params_file')
    includes = (
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(LOCALIZER)),
            launch_arguments=[('namespace', target), ('params_file', file)],
        )
        for target in dict.fromkeys(targets)
    )
    return [GroupAction([include]) for include in includes]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument('targets', description='Names separated by commas.'),
            DeclareLaunchArgument(
                'params_file', description='For all; it may have a section for each.'
            ),
            DeclareLaunchArgument(
                'use_sim_time', default_value='', description='Follow /clock. Overrides the file.'
            ),
            OpaqueFunction(function=localizers),
        ]
    )
