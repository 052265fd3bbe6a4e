"""The parameters of a target that is a robot: its odometry, its tags and its transform."""

from dataclasses import dataclass

from lfr_localizer.core.constraints.capped import MAX_BLOCK
from lfr_localizer.settings.about import Numbers, parameter

MAX_TAGS = 16


@dataclass(frozen=True)
class OdometrySettings:
    """Between two times, its errors are within a constant, plus a rate, plus a share."""

    topic: str = parameter('', '`nav_msgs/Odometry`, in any frame of its own.')
    position_error: float | None = parameter(
        None, 'Bound on the error of a displacement: its constant part.', 'm', low=0
    )
    position_drift: float = parameter(0.0, 'Plus this times the time.', 'm/s', low=0)
    path_share: float = parameter(0.0, 'Plus this share of the path.', low=0, high=10)
    yaw_error: float | None = parameter(
        None, 'Bound on the error of a turn: its constant part.', 'rad', low=0
    )
    yaw_drift: float = parameter(0.0, 'Plus this times the time.', 'rad/s', low=0)
    turn_share: float = parameter(0.0, 'Plus this share of all the turning.', low=0, high=10)
    period: float = parameter(
        0.0, 'The bounds also cover a straight line between messages this close.', 's', low=0
    )
    max_gap: float = parameter(
        0.5, 'Across a longer pause in the odometry, `max_speed` rules.', 's', low=0.001
    )
    window: int = parameter(32, 'Recent ranges that odometry carries along.', low=0, high=256)
    max_age: float = parameter(10.0, 'How long they are kept.', 's', low=0, high=600)
    noise: Numbers = parameter(
        (), '[low, high] of their errors before smoothing. Unset keeps `noise`.', 'm', lengths=(2,)
    )
    max_spikes: int = parameter(
        0, 'How many of them may break that bound, besides `max_outliers`.', low=0, high=32
    )
    cap: float | None = parameter(
        None, 'Or bound them jointly by `odometry.noise`, as `noise.cap` does.', low=1e-3, high=1
    )
    block: int = parameter(
        1,
        "With a cap, the median of so many of a link's errors counts once.",
        low=1,
        high=MAX_BLOCK,
    )


@dataclass(frozen=True)
class Tag:
    position: Numbers = parameter(
        (), "Where it is mounted, in the robot's frame.", 'm', lengths=(2, 3), low=-1e3, high=1e3
    )
    frame: str = parameter('', 'Or its frame, which `/tf_static` ties to `base_frame`.')
    range_offset: float = parameter(0.0, "Added to each anchor's `range_offset`.", 'm')


@dataclass(frozen=True)
class Transform:
    publish: bool = parameter(False, "Send `frame_id` to the odometry's frame on `/tf`.")
    max_heading_span: float = parameter(
        2.0, 'It starts once the heading is known to within a span of this.', 'rad', low=0, high=7
    )
    tolerance: float = parameter(
        0.5, 'How far into the future it is stamped, as with AMCL.', 's', low=0, high=60
    )
