"""The definition of the feasible set, and problems to test it on. Shares no logic with the core."""

import itertools

import numpy as np

from lfr_localizer import Ellipsoid, Intervals
from lfr_localizer.core.constraints.box import Box
from lfr_localizer.core.constraints.ellipsoid import EllipsoidBound
from lfr_localizer.core.constraints.intervals import IntervalBound
from lfr_localizer.core.outline import ErrorEllipsoid
from lfr_localizer.core.problem import Problem, Workspace
from lfr_localizer.core.shells import Shells

ROOM = np.array([[0.0, 0.0], [10.0, 0.0], [10.0, 8.0], [0.0, 8.0]])
ROOM_TARGET = np.array([3.0, 2.0])
ROOM_RANGES = np.array([3.6056, 7.2801, 9.2195, 6.7082])
LAYOUTS = ('scattered', 'flat', 'collinear', 'repeated', 'huddled', 'lattice', 'at_target')


def distances(anchors, points):
    return np.linalg.norm(np.asarray(points)[..., None, :] - anchors, axis=-1)


def noise_of(kind, count, bound=0.1):
    if kind == 'intervals':
        return Intervals(-bound, bound)
    return Ellipsoid(bound**2 * np.eye(count))


def make_problem(
    anchors, near, far, keep_out, lower, upper, joint=None, max_outliers=0, groups=None
):
    shells = Shells(anchors, near, far, keep_out, max_outliers, groups)
    bound = EllipsoidBound(shells, joint) if joint else IntervalBound(shells)
    return Problem(Workspace(Box(lower, upper)), (bound,))


def problem_of(anchors, ranges, kind, bound=0.1, **changes):
    """The problem of ranges with a symmetric bound, in an open workspace."""
    anchors, ranges = np.array(anchors, dtype=float), np.array(ranges, dtype=float)
    count, dimension = anchors.shape
    fields = {
        'near': np.maximum(ranges - bound, 0.0),
        'far': ranges + bound,
        'keep_out': np.zeros(count),
        'lower': np.full(dimension, -np.inf),
        'upper': np.full(dimension, np.inf),
        'joint': ErrorEllipsoid(ranges, bound**2 * np.eye(count)) if kind == 'ellipsoid' else None,
    }
    return make_problem(anchors, **(fields | changes))


def surrounded(seed, count, dimension, bound=0.1):
    """A target, anchors all around it, and ranges whose errors use half of a ball of `bound`."""
    rng = np.random.default_rng(seed)
    target = rng.uniform(-3, 3, dimension)
    turns = 2 * np.pi * np.arange(count) / count + rng.uniform()
    anchors = np.column_stack([np.cos(turns), np.sin(turns), (-1.0) ** np.arange(count) / 2])
    anchors = 12 * anchors[:, :dimension]
    errors = rng.normal(size=count)
    return target, anchors, distances(anchors, target) + errors * bound / 2 / np.linalg.norm(errors)


def is_feasible(problem, points):
    (bound,), box = problem.constraints, problem.workspace.box
    shells, joint = bound.shells, getattr(bound, 'ellipsoid', None)
    reach = distances(shells.anchors, points)
    wrong = (reach < shells.near) | (reach > shells.far)
    if shells.groups is not None:
        wrong = wrong @ (shells.groups[:, None] == np.unique(shells.groups))
    inside = ((box.lower <= points) & (points <= box.upper)).all(axis=-1)
    feasible = inside & (wrong.sum(axis=-1) <= shells.max_outliers)
    if joint is not None:
        labels = np.arange(reach.shape[-1]) if shells.groups is None else shells.groups
        jointly = False
        for omitted in itertools.combinations(np.unique(labels), shells.max_outliers):
            kept = ~np.isin(labels, omitted)
            errors = (joint.measured - reach)[..., kept]
            inverse = np.linalg.inv(joint.shape[np.ix_(kept, kept)])
            within = ((shells.near <= reach) & (reach <= shells.far))[..., kept].all(axis=-1)
            jointly |= within & ((errors @ inverse * errors).sum(axis=-1) <= 1)
        feasible &= jointly
    return feasible


def explore(problem, target, normals, seed=0):
    """Feasible points: some from all over the set, and one pushed far along each normal."""
    rng = np.random.default_rng(seed)
    shells, box = problem.constraints[0].shells, problem.workspace.box
    count, dimension = shells.anchors.shape
    picked = rng.integers(count, size=400)
    headings = rng.normal(size=(len(picked), dimension))
    headings /= np.linalg.norm(headings, axis=1, keepdims=True)
    points = shells.anchors[picked] + headings * shells.far[picked, None]
    for _ in range(30):  # projecting onto random shells in turn finds mirror images and rings
        picked = rng.integers(count, size=len(points))
        spokes = points - shells.anchors[picked]
        length = np.linalg.norm(spokes, axis=1) + 1e-100
        wanted = np.clip(length, shells.near[picked], np.abs(shells.far[picked]))
        points = shells.anchors[picked] + spokes * (wanted / length)[:, None]
        points = np.clip(points, box.lower, box.upper)
    found = np.vstack([target, points[is_feasible(problem, points)]])

    best = found[((found - target) @ normals.T).argmax(axis=0)]
    for step in np.median(np.abs(shells.far - shells.near)) * 2 * 0.8 ** np.arange(50):
        tries = best[:, None] + step * rng.normal(size=(len(best), 24, dimension))
        tries = np.clip(tries, box.lower, box.upper)
        gains = ((tries - best[:, None]) * normals[:, None]).sum(axis=2)
        gains[~is_feasible(problem, tries)] = -1.0
        better = gains.max(axis=1) > 0
        best[better] = tries[better, gains[better].argmax(axis=1)]
    return np.vstack([found, best])


def holds(region, points):
    """Whether the half-spaces, the parts, the box and the vertices all hold every point."""
    points = np.atleast_2d(points)
    if region.is_empty:
        return False
    middle = points[0]
    spare = (region.vertices - middle) @ region.normals.T
    needed = (points - middle) @ region.normals.T
    return bool(
        region.contains(points).all()
        and np.any([part.contains(points) for part in region.parts], axis=0).all()
        and ((region.lower <= points) & (points <= region.upper)).all()
        and (spare.max(axis=0) >= needed.max(axis=0) - 1e-9 * (1 + region.radius)).all()
    )


def awkward_problem(seed, count, dimension, layout, kind):
    """A problem with a feasible target, at a random scale, place and tightness.

    `kind` is 'intervals', 'ellipsoid', 'both' (shells that cut the ellipsoid), 'outliers',
    'groups' or 'union' (an ellipsoid with outliers).
    """
    rng = np.random.default_rng(seed)
    scale = rng.choice([1e-2, 1.0, 1.0, 1e3])
    target, anchors = _placed(rng, count, dimension, layout)
    shift = rng.choice([0.0, 0.0, 5e6, 5e8]) * rng.uniform(-1, 1, dimension)
    target, anchors = scale * target + shift, scale * anchors + shift
    true = distances(anchors, target)
    bound = scale * rng.choice([1e-5, 1e-2, 0.3, 0.3, 5.0])
    below, above = bound * rng.choice([0.0, 0.3, 1.0, 2.0], (2, count)) * rng.uniform(size=count)
    near, far = np.maximum(true - below, 0.0), true + above

    joint, outliers, groups = None, 0, None
    if kind in ('ellipsoid', 'both', 'union'):
        root = bound * (np.eye(count) + rng.choice([0.0, 0.4]) * rng.normal(size=(count, count)))
        errors = rng.normal(size=count)
        errors *= rng.choice([0.0, 0.6, 1 - 1e-4]) / np.linalg.norm(errors)
        joint = ErrorEllipsoid(true + root @ errors, root @ root.T)
        sigma = np.linalg.norm(root, axis=1) * (0.6 if kind == 'both' else 1.0)
        near = np.clip(joint.measured - sigma, 0.0, true)
        far = np.maximum(joint.measured + sigma, true)
    if kind in ('outliers', 'groups', 'union'):
        labels = np.arange(count)
        if kind == 'groups':
            groups = labels = np.unique(rng.integers(6, size=count), return_inverse=True)[1]
        outliers = int(min(rng.integers(1, 4), labels.max()))
        wrong = np.isin(labels, rng.choice(labels, outliers))
        errors = wrong * rng.choice([bound, 10 * scale, 1e4 * scale]) * rng.normal(size=count)
        near, far = np.maximum(near + errors, 0.0), far + errors
        joint = joint and ErrorEllipsoid(joint.measured + errors, joint.shape)

    keep_out = np.minimum(near, bound) * rng.choice([0.0, 0.0, 1.0])
    room = rng.choice([0.0, bound, 5 * scale, np.inf, np.inf], (2, dimension))
    room = room if rng.uniform() < 0.5 else np.full_like(room, np.inf)
    lower, upper = target - room[0], target + room[1]
    return target, make_problem(anchors, near, far, keep_out, lower, upper, joint, outliers, groups)


def _placed(rng, count, dimension, layout):
    target, anchors = rng.uniform(-10, 10, dimension), rng.uniform(-10, 10, (count, dimension))
    if layout == 'flat':
        anchors[:, -1] = 2.0 + rng.choice([0.0, 1e-9, 1e-2]) * rng.normal(size=count)
    elif layout == 'collinear':
        anchors = anchors[:, :1] * rng.normal(size=dimension)
        target = rng.choice([target, 1.5 * anchors[0]])
    elif layout == 'repeated':
        anchors = anchors[rng.integers(min(count, 2), size=count)]
        anchors += rng.choice([0.0, 1e-13, 1e-7]) * rng.normal(size=anchors.shape)
    elif layout == 'huddled':
        anchors /= 100
    elif layout == 'lattice':
        target, anchors = np.round(target / 5), np.round(anchors / 5)
    elif layout == 'at_target':
        anchors[0] = target
    return target, anchors
