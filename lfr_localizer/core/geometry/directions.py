"""The unit normals along which a set is bounded. The axes are always among them."""

import itertools
from functools import cache

import numpy as np

from lfr_localizer.core import _kernel
from lfr_localizer.core.arrays import Array, lengths, spread

MAX_DIRECTIONS = 256


def _unit(vectors: Array) -> Array:
    """Normalise, and make exact any row that is an axis to within rounding."""
    normals: Array = vectors / lengths(vectors)[:, None]
    on_axis = np.abs(normals) == 1.0
    if on_axis.any():
        normals[on_axis.any(axis=1, keepdims=True) & ~on_axis] = 0.0
    return normals


@cache
def axes(dimension: int) -> Array:
    """+x, +y, (+z), then their opposites. Shared, so read-only."""
    normals = np.vstack([np.eye(dimension), 0.0 - np.eye(dimension)])
    normals.flags.writeable = False
    return normals


def with_axes(vectors: Array) -> Array:
    """The given directions in order, followed by the axes that they lack."""
    normals = _unit(vectors / np.abs(vectors).max(axis=1, keepdims=True))
    basis = axes(vectors.shape[1])
    return np.vstack([normals, basis[(basis @ normals.T).max(axis=1) < 1.0]])


def evenly_spaced(dimension: int, count: int) -> Array:
    """`count` directions, the axes first. Doubling the count keeps those already there."""
    if dimension == 3:
        return _sphere_sequence()[:count].copy()
    shares = [len(range(quadrant, count, 4)) for quadrant in range(4)]
    turns = [(q + step / share) / 4 for q, share in enumerate(shares) for step in range(1, share)]
    return np.vstack([axes(2), _on_circle(np.array(turns))])


def following(covariance: Array) -> Array:
    """The axes, and directions that are evenly spaced once the set is made round.

    `covariance` is (d, d), proportional to that of the set. Evenly spaced normals would
    wrap a long thin set badly. There are 16 directions in 2D and 26 in 3D.
    """
    return _kernel.following(covariance)


def wrapping(points: Array) -> Array:
    """The directions that follow the shape of (P, d) points."""
    centred = points - points.sum(axis=0) / len(points)
    return following(centred.T @ centred)


def _on_circle(turns: Array) -> Array:
    return np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])


@cache
def _sphere_sequence() -> Array:
    """A cube's faces, corners and edges, then whichever direction fills the widest gap."""
    grid = np.array(list(itertools.product(range(-6, 7), repeat=3)), dtype=float)
    pool = _unit(grid[np.abs(grid).max(axis=1) == 6])
    signs = np.array(list(itertools.product([1.0, 0.0, -1.0], repeat=3)))
    order = np.abs(signs).sum(axis=1)
    cube = np.vstack([axes(3), _unit(signs[order == 3]), _unit(signs[order == 2])])
    pool = pool[(pool @ cube.T).max(axis=1) < 0.99]
    return np.vstack([cube, pool[spread(pool, MAX_DIRECTIONS - len(cube))]])
