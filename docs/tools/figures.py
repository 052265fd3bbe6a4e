"""The figures that explain a concept. Every region and heading in them is the solver's own."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Annulus, Polygon, Wedge

from lfr_localizer import Capped, Ellipsoid, Estimate, Intervals, Localizer, Region, localize

BLUE, RED = '#0072b2', '#d55e00'
ANCHORS = np.array([(0, 0), (10, 0), (10, 8), (0, 8), (5, -1), (4, 9)], dtype=float)
TARGET = np.array([4.0, 3.0])
DISTANCES = np.linalg.norm(ANCHORS - TARGET, axis=1)


def panels(rows: int, height: float) -> tuple[Figure, np.ndarray]:
    figure = Figure((10.5, height), layout='constrained')
    grid = figure.subplots(rows, 3)
    for axes in grid.flat:
        axes.set_aspect('equal')
        axes.tick_params(labelsize=8)
    return figure, grid


def draw(axes: Axes, region: Region, target: np.ndarray, title: str) -> None:
    for part in region.parts:
        axes.add_patch(Polygon(part.vertices, fc=BLUE, ec=BLUE, alpha=0.7))
    axes.plot(*target, '*', mfc='gold', mec='black', ms=10, zorder=5)
    axes.set_title(title, size=10)


def guarantee() -> Figure:
    figure, grid = panels(1, 3.7)
    cases = (
        ('Two anchors: a part for each mirror image', [0, 1], [0.3, -0.2]),
        ('Errors within ±0.6 m: it holds the target', [0, 1, 2], [0.3, -0.2, 0.2]),
        ('One is 1.7 m off: wrong, and still OK', [0, 1, 2], [1.7, -0.2, -0.5]),
    )
    for axes, (title, rows, errors) in zip(grid, cases, strict=True):
        ranges = DISTANCES[rows] + errors
        for anchor, measured in zip(ANCHORS[rows], ranges, strict=True):
            axes.add_patch(Annulus(anchor, measured + 0.6, 1.2, fc='black', alpha=0.09))
        axes.plot(*ANCHORS[rows].T, '^', color=RED)
        draw(axes, localize(ANCHORS[rows], ranges, Intervals(-0.6, 0.6)), TARGET, title)
        axes.set(xlim=(-2, 12), ylim=(-4.5, 9), xlabel='x (m)', ylabel='y (m)')
    return figure


def bounds() -> Figure:
    """Each kind of bound is just wide enough for a link that reads up to 2 m long."""
    figure, (shapes, regions) = panels(2, 7.2)
    errors, cap = np.array([0.05, -0.05, 1.5, 0.0, 0.05, -0.05]), 0.75
    u, v = np.meshgrid(*[np.linspace(-2.4, 2.9, 400)] * 2)

    def cost(error: np.ndarray) -> np.ndarray:
        return np.where(error < 0, error / 0.25, np.minimum(error / 0.25, cap)) ** 2

    kinds = (
        ('Intervals', Intervals(-0.25, 2), (np.minimum(u, v) > -0.25) & (np.maximum(u, v) < 2)),
        ('Ellipsoid', Ellipsoid(4 * np.eye(len(ANCHORS))), u**2 + v**2 < 4),
        ('Capped', Capped(-0.25, 0.25, cap), cost(u) + cost(v) < 1),
    )
    for above, below, (name, noise, allowed) in zip(shapes, regions, kinds, strict=True):
        above.contourf(u, v, allowed, [0.5, 1], colors='0.6')
        above.plot(errors[2], errors[0], '*', mfc='gold', mec='black', ms=10)
        above.set(xlabel='error of a blocked link (m)', ylabel='error of another (m)')
        above.set_title(f'{name}: the errors allowed', size=10)
        region = localize(ANCHORS, DISTANCES + errors, noise)
        draw(below, region, TARGET, f'The region from six anchors: {region.size:.2f} m²')
        below.set(xlim=(2.5, 5.5), ylim=(1.5, 4.5), xlabel='x (m)', ylabel='y (m)')
    return figure


def robot(tags: dict[str, float], metres: float) -> Estimate:
    """It drives so far to TARGET in 4 s, at a yaw of 0.6."""
    ahead, rng = np.array([math.cos(0.6), math.sin(0.6)]), np.random.default_rng(0)
    localizer = Localizer(
        {
            'anchors': {k: {'position': at} for k, at in enumerate(ANCHORS)},
            'tags': {name: {'position': [x, 0, 0]} for name, x in tags.items()},
            'odometry': {'position_error': 0.02, 'path_share': 0.05, 'yaw_error': 0.03},
            'noise': {'min': -0.25, 'max': 0.25},
            'max_speed': 1.0,
            'max_turn_rate': 0.5,
        }
    )
    for step in range(121):
        time, done, tag = step / 30, metres * step / 120, list(tags)[step // 6 % len(tags)]
        at = TARGET + (done - metres + tags[tag]) * ahead
        localizer.add_odometry(time, done, 0, 0)
        distance = math.dist(at, ANCHORS[step % 6]) + rng.uniform(-0.1, 0.1)
        localizer.add_range(time, step % 6, distance, tag)
    return localizer.update(time)


def heading() -> Figure:
    figure, grid = panels(1, 3.8)
    cases = (
        ('One tag, at rest', {'tag': 0.0}, 0),
        ('One tag, after driving 2 m', {'tag': 0.0}, 2),
        ('Two tags 0.8 m apart, at rest', {'front': 0.4, 'rear': -0.4}, 0),
    )
    for axes, (title, tags, metres) in zip(grid, cases, strict=True):
        estimate = robot(tags, metres)
        for low, high in np.degrees(estimate.heading):
            axes.add_patch(Wedge(TARGET, 1.2, low, high, fc=RED, alpha=0.25))
        width = np.ptp(np.degrees(estimate.heading), axis=1).sum()
        draw(axes, estimate.region, TARGET, f'{title}: {width:.0f}°')
        axes.arrow(*TARGET, 1.2 * math.cos(0.6), 1.2 * math.sin(0.6), head_width=0.07, fc='black')
        axes.set(xlim=(2.5, 5.5), ylim=(1.5, 4.5), xlabel='x (m)', ylabel='y (m)')
    return figure


FIGURES: dict[str, Callable[[], Figure]] = {f.__name__: f for f in (guarantee, bounds, heading)}
