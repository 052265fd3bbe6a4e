"""Random scenes in a hall of 30 m by 20 m, with anchors around it at two heights."""

from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer import Capped, Ellipsoid, Intervals, Region, localize
from lfr_localizer.core.arrays import Array

BOUND = 0.3
"""Metres: the half-width of each interval, or the radius of the ellipsoid."""


@dataclass(frozen=True)
class Scene:
    """A target, and the arguments of `localize`."""

    target: Array
    anchors: Array
    ranges: Array
    noise: Intervals | Ellipsoid | Capped
    workspace: tuple[Array, Array] | None = None

    def localize(self, method: str = 'lfr', max_outliers: int = 0) -> Region:
        limits = {'max_outliers': max_outliers, 'workspace': self.workspace}
        return localize(self.anchors, self.ranges, self.noise, method, **limits)


def draw(rng: np.random.Generator, dimension: int, noise: str, count: int = 8) -> Scene:
    """A scene whose errors are uniform within 'intervals', an 'ellipsoid' or a 'capped' one."""
    places = np.arange(count)
    bearings = (places + 0.6 * rng.random(count)) * (2 * np.pi / count)
    heights = np.array([0.3, 5.0])[places % 2]
    anchors = np.column_stack([15 * np.cos(bearings), 10 * np.sin(bearings), heights])
    target = np.array([rng.uniform(-8, 8), rng.uniform(-6, 6), rng.uniform(0.5, 3)])
    anchors, target = anchors[:, :dimension], target[:dimension]
    distances = np.linalg.norm(anchors - target, axis=1)
    if noise == 'intervals':
        errors = rng.uniform(-BOUND, BOUND, count)
        return Scene(target, anchors, distances + errors, Intervals(-BOUND, BOUND))
    errors = rng.normal(size=count)
    errors *= BOUND * rng.random() ** (1 / count) / np.linalg.norm(errors)
    if noise == 'capped':
        return Scene(target, anchors, distances + errors, Capped(-BOUND, BOUND, 2 / count**0.5))
    return Scene(target, anchors, distances + errors, Ellipsoid(BOUND**2 * np.eye(count)))


def under_ceiling(rng: np.random.Generator) -> Scene:
    """An ellipsoid on 32 ranges, whose set is cut by a ceiling 1 cm above the target."""
    scene, sky = draw(rng, 3, 'ellipsoid', 32), np.full(3, np.inf)
    return replace(scene, workspace=(-sky, np.append(sky[:2], scene.target[2] + 0.01)))


def ring(rng: np.random.Generator) -> Scene:
    """One anchor, as at the start of a search."""
    return draw(rng, 2, 'intervals', count=1)


def mirror_pair(rng: np.random.Generator) -> Scene:
    """Anchors on a ceiling, which cannot tell above from below."""
    scene = draw(rng, 3, 'intervals')
    anchors = np.column_stack([scene.anchors[:, :2], np.full(len(scene.anchors), 8.0)])
    errors = rng.uniform(-BOUND, BOUND, len(anchors))
    ranges = np.linalg.norm(anchors - scene.target, axis=1) + errors
    return Scene(scene.target, anchors, ranges, scene.noise)


def long_arc(rng: np.random.Generator) -> Scene:
    """Four anchors within 3 m of each other, and a target 20 to 30 m from them."""
    anchors = np.array([[0, 0], [2, 0], [2, 2], [0, 2]]) + rng.uniform(-0.2, 0.2, (4, 2))
    bearing = rng.uniform(0, 2 * np.pi)
    target = rng.uniform(20, 30) * np.array([np.cos(bearing), np.sin(bearing)])
    ranges = np.linalg.norm(anchors - target, axis=1) + rng.uniform(-0.25, 0.25, 4) * BOUND
    return Scene(target, anchors, ranges, Ellipsoid(BOUND**2 * np.eye(4)))
