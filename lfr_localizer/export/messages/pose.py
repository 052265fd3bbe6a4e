"""The best guess and a covariance, for programs that cannot use a region."""

from typing import Any

import numpy as np

from lfr_localizer.export.covariance import covariance
from lfr_localizer.export.messages.builder import Builder
from lfr_localizer.tracking.estimation.estimate import Estimate

POSE = 'geometry_msgs/msg/PoseWithCovarianceStamped'
_UNKNOWN_VARIANCE = 1e6


def pose(build: Builder, estimate: Estimate) -> Any:
    """None if there is no new guess."""
    region, dimension, heading = estimate.region, estimate.settings.dimension, estimate.heading
    if estimate.guess is None or estimate.repeats:
        return None
    low, high = estimate.settings.workspace.z or (0.0, 0.0)
    position = np.append(estimate.guess, (low + high) / 2)[:3]
    matrix = np.diag([0.0, 0.0, max((high - low) / 2, 1e-3) ** 2, *[_UNKNOWN_VARIANCE] * 3])
    matrix[:dimension, :dimension] = covariance(region, estimate.guess)
    if heading:  # one sigma reaches every possible yaw
        matrix[5, 5] = heading.reach**2
    return build.make(
        POSE,
        header=build.header(estimate.time, estimate.settings.frame_id),
        pose=build.make(
            'geometry_msgs/msg/PoseWithCovariance',
            pose=build.pose(position, heading.guess if heading else 0.0),
            covariance=matrix.ravel(),
        ),
    )
