"""One localizer beside a robot's range sensors."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchDescription

CONFIG = Path(__file__).parents[1] / 'config'


def generate_launch_description() -> LaunchDescription:
    namespace = LaunchConfiguration('namespace')
    clock = {'use_sim_time': LaunchConfiguration('use_sim_time')}
    return LaunchDescription(
        [
            DeclareLaunchArgument('params_file', description='Start from config/example.yaml.'),
            DeclareLaunchArgument('namespace', default_value='', description='Of every topic.'),
            DeclareLaunchArgument(
                'use_sim_time', default_value='false', description='Follow /clock.'
            ),
            DeclareLaunchArgument('rviz', default_value='false', description='Open RViz.'),
            Node(
                package='lfr_localizer',
                executable='lfr_localizer_node',
                namespace=namespace,
                parameters=[LaunchConfiguration('params_file'), clock],
                output='screen',
            ),
            Node(
                package='rviz2',
                executable='rviz2',
                namespace=namespace,
                arguments=['-d', str(CONFIG / 'localizer.rviz')],
                parameters=[clock],
                condition=IfCondition(LaunchConfiguration('rviz')),
            ),
        ]
    )
