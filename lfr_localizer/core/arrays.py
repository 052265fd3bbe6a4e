"""Array types, and the check that every numeric argument passes."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

EPSILON = float(np.finfo(float).eps)
ROUNDING = 64 * EPSILON
"""A relative allowance for the handful of operations behind any one length."""
LEAST_PAD = 1e-12
"""Metres that are added to such an allowance, so that it is not 0 at the origin."""
MAX_LENGTH = 1e9
"""Metres. Far beyond any map, and small enough that no square overflows."""


dots: Callable[[Array, Array], Array] = getattr(np, 'vecdot', partial(np.einsum, '...i,...i->...'))
"""Dot products along the last axis. numpy 2's own takes half the time."""


def as_numbers(
    name: str, value: ArrayLike, *, limit: float = MAX_LENGTH, allow_nan: bool = False
) -> Array:
    """Copy `value` to float64, or raise a ValueError that names it."""
    try:
        if np.iscomplexobj(value):
            raise TypeError
        array = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f'{name} must be an array of real numbers') from None
    is_valid = np.abs(array) <= limit
    if allow_nan:
        is_valid |= np.isnan(array)
    if not is_valid.all():
        rule = 'not hold NaN' if np.isinf(limit) else f'be finite and within +-{limit:g}'
        raise ValueError(f'{name} must {rule}')
    return array


def lengths(vectors: Array) -> Array:
    """Euclidean norms along the last axis, several times faster than `np.linalg.norm`."""
    result: Array = np.sqrt(dots(vectors, vectors))
    return result


def turned(vectors: Array, angles: Array) -> Array:
    """Rotate each of (N, 3) vectors about the vertical, anticlockwise by its angle in radians."""
    flat = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(1j * angles)
    return np.column_stack([flat.real, flat.imag, vectors[:, 2]])


def spread(points: Array, count: int) -> Indices:
    """Pick `count` rows of `points`, each as far as possible from those before it."""
    chosen = [0]
    clearance = np.full(len(points), np.inf)
    while len(chosen) < min(count, len(points)):
        clearance = np.minimum(clearance, lengths(points - points[chosen[-1]]))
        clearance[chosen[-1]] = -1.0
        chosen.append(int(clearance.argmax()))
    return np.array(chosen)
