"""Ranges, poses and odometry as the messages that `play` and the simulator send."""

from geometry_msgs.msg import Point
from lfr_localizer_msgs.msg import TaggedRange
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix, NavSatStatus, Range

from lfr_localizer.decoding.readings import Position
from lfr_localizer.ros.support import BUILD


def range_message(time: int, anchor: str, distance: float, tag: str = '') -> Range | TaggedRange:
    if tag:
        return TaggedRange(header=BUILD.header(time, ''), anchor=anchor, tag=tag, range=distance)
    return Range(header=BUILD.header(time, anchor), range=distance)


def fix_message(time: int, anchor: str, fix: Position) -> NavSatFix:
    message = NavSatFix(header=BUILD.header(time, anchor))
    message.status.status = NavSatStatus.STATUS_FIX
    message.latitude, message.longitude, message.altitude = fix
    return message


def odometry_message(time: int, position: Position, yaw: float) -> Odometry:
    message = Odometry(header=BUILD.header(time, 'odom'), child_frame_id='base_link')
    message.pose.pose.position = Point(x=position[0], y=position[1], z=position[2])
    message.pose.pose.orientation = BUILD.quaternion(yaw)
    return message
