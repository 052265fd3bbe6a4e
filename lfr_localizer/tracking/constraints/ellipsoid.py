"""`noise.shape`: the errors of the latest ranges lie jointly in an ellipsoid."""

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.constraints.ellipsoid import EllipsoidBound
from lfr_localizer.core.outline import ErrorEllipsoid
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.constraints.kind import Stated
from lfr_localizer.tracking.constraints.shells import SlantRanges, in_plane, shells_of, slant_ranges
from lfr_localizer.tracking.motion.located import LocatedRanges


def state(ranges: LocatedRanges, settings: Settings) -> Stated:
    if not settings.noise.shape:
        return Stated(None, ranges)
    is_covered = ranges.is_jointly_bounded
    count = int(np.count_nonzero(is_covered))
    if count == 0:
        return Stated(None, ranges)
    assert is_covered[:count].all()  # as `Tracker._state` orders them
    slant = slant_ranges(ranges, settings)
    ellipsoid = _for_present_pose(ranges, slant, count, settings)
    return Stated(EllipsoidBound(shells_of(slant, ranges, settings), ellipsoid), rest=None)


def _for_present_pose(
    ranges: LocatedRanges, slant: SlantRanges, count: int, settings: Settings
) -> ErrorEllipsoid:
    """An ellipsoid on the errors of the first ranges, as distances from the present pose."""
    rows = np.array([settings.noise.row(m.anchor, m.tag) for m in ranges.measurements[:count]])
    shape = settings.noise.matrix[rows[:, None], rows]
    sigma = np.sqrt(shape.diagonal())
    measured, far = ranges.measured[:count], slant.far[:count]

    # Whatever has widened a shell beyond sigma, such as the anchor's error, adds to the error.
    beyond_far, beyond_near = far - (measured + sigma), (measured - sigma) - slant.near[:count]
    widening = np.maximum(beyond_far, beyond_near)
    slack = widening + slant.travel[:count]
    if settings.dimension == 2:
        near = measured - sigma - widening
        least, most = _slant_excess(near, far, slant.least_rise[:count], slant.most_rise[:count])
        measured = measured - (most + least) / 2
        slack += np.abs(most - least) / 2
    return ErrorEllipsoid(measured, _plus_box(shape, sigma, slack))


def _slant_excess(
    near: Array, far: Array, least_rise: Array, most_rise: Array
) -> tuple[Array, Array]:
    """The least and the most by which a slant distance exceeds the horizontal one.

    The excess is least for a long, level slant, and most for a short, steep one. It is never more
    than the rise, which is what a vertical slant has.
    """
    near = np.maximum(near, most_rise)
    flat_near, flat_far = in_plane(near, far, least_rise, most_rise)
    return far - np.maximum(flat_far, 0.0), near - flat_near


def _plus_box(shape: Array, sigma: Array, slack: Array) -> Array:
    """The shape of an ellipsoid that holds u + v, for any u in the stated one and |v| <= slack.

    For any positive weights a that sum to 1, shape / a_0 + diag(slack^2 / a_m) holds that Minkowski
    sum. Here `weights` are a_m / a_0, so 1 / a_0 is 1 plus their sum. Their choice affects only the
    size: it is the best one when every range has the same slack, but stops at slack = sigma, so
    that one old range spares the rest.
    """
    weights = np.clip(slack / sigma, 1e-9, 1.0) / np.sqrt(len(sigma))
    return np.asarray((1 + weights.sum()) * (shape + np.diag(slack**2 / weights)))
