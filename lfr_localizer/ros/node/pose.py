"""The best guess and a covariance, for programs that cannot use a region."""

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped

from lfr_localizer.export.covariance import covariance
from lfr_localizer.ros.support import BUILD, quaternion
from lfr_localizer.tracking.estimation.estimate import Estimate

_UNKNOWN_VARIANCE = 1e6


def pose(estimate: Estimate) -> PoseWithCovarianceStamped | None:
    region, dimension = estimate.region, estimate.settings.dimension
    if estimate.guess is None or estimate.repeats:
        return None
    low, high = estimate.settings.workspace.z or (0.0, 0.0)
    position = np.append(estimate.guess, (low + high) / 2)[None, :3]
    matrix = np.diag([0.0, 0.0, max((high - low) / 2, 1e-3) ** 2, *[_UNKNOWN_VARIANCE] * 3])
    matrix[:dimension, :dimension] = covariance(region, estimate.guess)
    message = PoseWithCovarianceStamped(
        header=BUILD.header(estimate.time, estimate.settings.frame_id)
    )
    message.pose.pose.position = BUILD.points(position)[0]
    if estimate.heading:  # one sigma reaches every possible yaw
        message.pose.pose.orientation = quaternion(estimate.heading.guess)
        matrix[5, 5] = estimate.heading.reach**2
    message.pose.covariance = matrix.ravel()
    return message
