import numpy as np
import pytest
from core.feasible_set import ROOM, ROOM_RANGES, is_feasible, problem_of, surrounded

from lfr_localizer.core.geometry.directions import evenly_spaced
from lfr_localizer.core.outline import ErrorEllipsoid
from lfr_localizer.core.relaxation import certificate, methods


@pytest.mark.parametrize(('dimension', 'count'), [(2, 3), (2, 8), (3, 5), (3, 8)])
@pytest.mark.parametrize('correlation', [0.0, 0.5])
def test_the_certificate_agrees_with_clarabel(dimension, count, correlation):
    target, anchors, ranges = surrounded(count, count, dimension)
    shape = 0.01 * ((1 - correlation) * np.eye(count) + correlation)
    problem = problem_of(anchors, ranges, 'intervals', joint=ErrorEllipsoid(ranges, shape))
    normals = evenly_spaced(dimension, 10)
    fast = certificate.certify(problem.outline, normals)
    solved = methods.relax(problem.outline, 'lfr', normals, target - 1, target + 1)
    assert fast.is_tight.all()
    assert is_feasible(problem, fast.witnesses).all()
    np.testing.assert_allclose(fast.offsets, solved.offsets, atol=1e-4)


def test_a_local_maximum_is_not_certified_when_a_mirror_image_reaches_farther():
    anchors = np.array([[0.0, 0.0], [5.0, 0.02], [10.0, 0.0]])
    problem = problem_of(anchors, [5.0, 4.4542, 8.0623], 'ellipsoid')
    mirror, down = np.array([3.0, -4.0]), np.array([[0.0, -1.0]])
    assert is_feasible(problem, mirror)
    found = certificate.certify(problem.outline, down)
    assert not found.is_tight.any()
    assert found.offsets >= down @ mirror


@pytest.mark.parametrize('dimension', [2, 3])
@pytest.mark.parametrize('seed', range(8))
def test_walls_and_corners_that_cut_the_set_are_certified_too(dimension, seed):
    rng, (target, anchors, ranges) = np.random.default_rng(seed), surrounded(seed, 8, dimension)
    lower, upper = (
        target + side * rng.choice([0.002, 0.02, np.inf], dimension) for side in (-1, 1)
    )
    joint = ErrorEllipsoid(ranges, 0.02 * np.eye(8))
    problem = problem_of(anchors, ranges, 'intervals', 1.0, joint=joint, lower=lower, upper=upper)
    found = certificate.certify(problem.outline, None)
    points = np.clip(target + rng.uniform(-0.2, 0.2, (20_000, dimension)), lower, upper)
    reach = (points[is_feasible(problem, points)] @ found.normals.T).max(axis=0)
    assert found.is_tight.all()
    assert (reach <= found.offsets).all() and (found.offsets < reach + 0.02).all()


@pytest.mark.parametrize(
    ('anchors', 'ranges'),
    [
        (ROOM[:2], ROOM_RANGES[:2]),
        ([[0, 0], [5, 0], [10, 0]], [5.0, 4.4721, 8.0623]),
        (ROOM, ROOM_RANGES + 1),
    ],
    ids=['too few', 'collinear', 'contradictory'],
)
def test_there_is_no_fit_unless_the_ranges_fix_a_feasible_position(anchors, ranges):
    problem = problem_of(anchors, ranges, 'ellipsoid')
    assert certificate.certify(problem.outline, None) is None
