"""The public entry point: check the arguments, state the problem, solve it."""

import warnings
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from lfr_localizer.core.arrays import MAX_LENGTH, Array, as_numbers
from lfr_localizer.core.constraints.box import Box
from lfr_localizer.core.geometry.directions import MAX_DIRECTIONS, evenly_spaced, with_axes
from lfr_localizer.core.noise import Capped, Ellipsoid, Intervals, Likelihood, NoiseBound
from lfr_localizer.core.problem import Problem, Workspace
from lfr_localizer.core.region import Region
from lfr_localizer.core.relaxation.methods import check_method
from lfr_localizer.core.routes.route import Options
from lfr_localizer.core.shells import Shells
from lfr_localizer.core.solve import solve

MAX_OUTLIERS = 16


def localize(
    anchors: ArrayLike,
    ranges: ArrayLike,
    noise: Intervals | Ellipsoid | Capped | Likelihood,
    method: str = 'lfr',
    directions: int | ArrayLike | None = None,
    refine: bool = True,
    max_outliers: int = 0,
    workspace: tuple[ArrayLike, ArrayLike] | None = None,
    coherent: bool = False,
) -> Region:
    """Bound every position x for which the errors ranges - |x - anchors| are within `noise`.

    Ranges that no position explains give an empty region with the status INCONSISTENT.

    Args:
        anchors: Positions in metres, (M, d) with d = 2 or 3 and M <= 256.
        ranges: Measured distances in metres, (M,). They may be negative.
        noise: The bound on the errors, measured minus true.
        method: 'lfr', the paper's relaxation 'lfr_full', or its benchmark 'sdp'.
        directions: The faces' normals: a count of evenly spaced ones, or a (K, d) array, to
            which any missing axes are added. By default 16 in 2D and 26 in 3D follow the set's
            shape.
        refine: Tighten and split the region where the relaxation is loose.
        max_outliers: How many ranges may be arbitrarily wrong, up to 16. A joint bound then
            covers the errors of the others: an ellipsoid, by the submatrix of its shape.
        workspace: The (lower, upper) corners of a box known to hold the target, (d,) each.
            Infinite entries leave a side open.
        coherent: Apply the paper's set X2, which excludes positions so close to an anchor that
            an allowed error would make its range negative. A `Likelihood` has no such set.

    Returns:
        The region, in the anchors' frame.

    Raises:
        ValueError: An argument is malformed. The message names it.

    Example:
        >>> from lfr_localizer import Intervals, localize
        >>> anchors = [[0, 0], [10, 0], [10, 8], [0, 8]]
        >>> region = localize(anchors, [3.6, 7.3, 9.2, 6.7], Intervals(-0.1, 0.1))
        >>> print(region.status, region.center.round(1), region.contains([3, 2]))
        OK [3. 2.] True
    """
    positions, measured = as_numbers('anchors', anchors), as_numbers('ranges', ranges)
    if positions.ndim != 2 or positions.shape[1] not in (2, 3) or not len(positions):
        raise ValueError(f'anchors must have shape (M, 2) or (M, 3), not {positions.shape}')
    count, dimension = positions.shape
    if measured.shape != (count,):
        raise ValueError(f'ranges must have shape ({count},), not {measured.shape}')
    check_method(method, count)
    for name, flag in (('refine', refine), ('coherent', coherent)):
        if not isinstance(flag, bool | np.bool_):
            raise ValueError(f'{name} must be True or False, not {flag!r}')
    options = Options(method, _normals(directions, dimension), refine)
    lower, upper = _corners(workspace, dimension)
    _check_outliers(max_outliers, count, dimension, lower, upper)

    low, high = _error_limits(noise, count)
    keep_out = np.zeros(count)
    if coherent:
        keep_out = np.maximum(-low, keep_out)
    # low <= measured - distance <= high
    near, far = np.maximum(measured - high, keep_out), measured - low
    shells = Shells(positions, near, far, keep_out, int(max_outliers))
    box = Box(lower, upper)
    problem = Problem(Workspace(box), noise._constraints(shells, measured, box))
    return solve(problem, options).region


def outlier_shortage(max_outliers: int, count: int, dimension: int) -> str | None:
    """Say so if `count` anchors cannot both fix a position and outvote the outliers."""
    needed = max_outliers + max(dimension, max_outliers) + 1
    if max_outliers == 0 or count >= needed:
        return None
    return (
        f'max_outliers = {max_outliers} needs at least {needed} anchors in {dimension}D, but there '
        f'are {count}: the region stays valid but will be large'
    )


def _error_limits(noise: NoiseBound, count: int) -> tuple[Array, Array]:
    if not isinstance(noise, NoiseBound):
        raise ValueError(
            'noise must be Intervals or Ellipsoid or Capped or Likelihood, not '
            + type(noise).__name__
        )
    low, high = noise._limits()
    for limit in (low, high):
        if limit.ndim and len(limit) != count:
            raise ValueError(f'noise bounds {len(limit)} ranges, but there are {count}')
    return low, high


def _normals(directions: int | ArrayLike | None, dimension: int) -> Array | None:
    if directions is None:
        return None
    if isinstance(directions, Integral):
        count = int(directions)
        if not 2 * dimension <= count <= MAX_DIRECTIONS:
            raise ValueError(
                f'directions must be from {2 * dimension} to {MAX_DIRECTIONS}, not {count}'
            )
        return evenly_spaced(dimension, count)
    vectors = as_numbers('directions', directions)
    if vectors.ndim != 2 or vectors.shape[1] != dimension or not 0 < len(vectors) <= MAX_DIRECTIONS:
        raise ValueError(
            f'directions must be a count or have shape (K, {dimension}) with K from 1 to '
            f'{MAX_DIRECTIONS}, not {vectors.shape}'
        )
    if not vectors.any(axis=1).all():
        raise ValueError('directions must not hold a zero vector')
    return with_axes(vectors)


def _corners(workspace: tuple[ArrayLike, ArrayLike] | None, dimension: int) -> tuple[Array, Array]:
    if workspace is None:
        return np.full(dimension, -np.inf), np.full(dimension, np.inf)
    corners = as_numbers('workspace', workspace, limit=np.inf)  # type: ignore[arg-type]
    if corners.shape != (2, dimension):
        raise ValueError(f'workspace must be (lower, upper) with {dimension} numbers in each')
    lower, upper = corners
    closed = np.concatenate([lower[lower > -np.inf], upper[upper < np.inf]])
    if (np.abs(closed) > MAX_LENGTH).any():
        raise ValueError(f'workspace must be within +-{MAX_LENGTH:g}; use infinity to open a side')
    if (lower > upper).any():
        raise ValueError('workspace must have lower <= upper')
    return lower, upper


def _check_outliers(outliers: int, count: int, dimension: int, lower: Array, upper: Array) -> None:
    if not isinstance(outliers, Integral) or not 0 <= outliers <= MAX_OUTLIERS:
        raise ValueError(f'max_outliers must be an integer from 0 to {MAX_OUTLIERS}')
    if outliers >= count and not np.isfinite(upper - lower).all():
        raise ValueError(
            f'max_outliers must be less than the number of anchors, {count}, unless a workspace '
            'closes every side: the target could be anywhere'
        )
    if shortage := outlier_shortage(outliers, count, dimension):
        warnings.warn(shortage, stacklevel=3)
