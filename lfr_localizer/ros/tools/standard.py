"""Ranges and poses as the messages that the localizer takes by default."""

from geometry_msgs.msg import TransformStamped, Vector3
from sensor_msgs.msg import Range

from lfr_localizer.decoding.readings import Position
from lfr_localizer.ros.support import BUILD


def range_message(time: int, anchor: str, distance: float) -> Range:
    return Range(header=BUILD.header(time, anchor), range=distance)


def pose_message(time: int, anchor: str, position: Position, frame_id: str) -> TransformStamped:
    message = TransformStamped(header=BUILD.header(time, frame_id), child_frame_id=anchor)
    message.transform.translation = Vector3(x=position[0], y=position[1], z=position[2])
    return message
