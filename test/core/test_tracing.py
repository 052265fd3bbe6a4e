"""The traced edge is exact: its extremes are feasible, and no feasible point is beyond them."""

import itertools

import numpy as np
import pytest
from core.feasible_set import distances, explore, problem_of, surrounded

from lfr_localizer.core import tracing
from lfr_localizer.core.geometry.directions import evenly_spaced


def extents(problem):
    traced = tracing.trace(problem.outline)
    normals = evenly_spaced(problem.dimension, 20)
    return traced.edge.extremes(normals)[0] if traced else np.full(20, -np.inf)


@pytest.mark.parametrize('dimension', [2, 3])
@pytest.mark.parametrize('count', [1, 2, 3, 8, 90])
def test_the_extremes_are_attained_and_never_exceeded(dimension, count):
    target, anchors, ranges = surrounded(count, count, dimension)
    problem, normals = problem_of(anchors, ranges, 'intervals'), evenly_spaced(dimension, 26)
    offsets, points = tracing.trace(problem.outline).edge.extremes(normals)
    assert np.abs(distances(anchors, points) - ranges).max() < 0.1 + 1e-6
    np.testing.assert_allclose((points @ normals.T).max(axis=0), offsets, atol=1e-6)
    assert (explore(problem, target, normals) @ normals.T <= offsets).all()


@pytest.mark.parametrize('dimension', [2, 3])
@pytest.mark.parametrize('groups', [np.arange(8), np.array([0, 1, 2, 0, 3, 4, 1, 5])])
def test_counting_votes_equals_trying_every_subset(dimension, groups):
    _, anchors, ranges = surrounded(1, 8, dimension)
    ranges[3] += 0.4
    left_out = itertools.combinations(np.unique(groups), 2)
    kept = (~np.isin(groups, pair) for pair in left_out)
    union = np.max([extents(problem_of(anchors[k], ranges[k], 'intervals')) for k in kept], axis=0)
    voted = problem_of(anchors, ranges, 'intervals', max_outliers=2, groups=groups)
    np.testing.assert_allclose(extents(voted), union, atol=1e-6)


@pytest.mark.parametrize('dimension', [2, 3])
def test_many_ranges_from_one_bad_anchor_do_not_use_up_the_rounds(dimension):
    rng = np.random.default_rng(0)
    target, anchors, _ = surrounded(2, 7, dimension)
    groups = np.arange(7).repeat(20)
    anchors = anchors[groups] + rng.normal(0, 0.2, (140, dimension))
    ranges = distances(anchors, target) + rng.uniform(-0.1, 0.1, 140) + 3 * (groups == 2)
    voted = problem_of(anchors, ranges, 'intervals', max_outliers=1, groups=groups)
    good = problem_of(anchors[groups != 2], ranges[groups != 2], 'intervals')
    np.testing.assert_allclose(extents(voted), extents(good), atol=1e-3)


@pytest.mark.parametrize('dimension', [2, 3])
def test_shells_that_only_touch_keep_their_common_point(dimension):
    anchors = np.array([[0.0, 0.0, 0.0], [6.0, 8.0, 0.0]])[:, :dimension]
    problem = problem_of(anchors, [4.75, 4.75], 'intervals', bound=0.25).around(anchors[0])
    assert np.abs(tracing.trace(problem.outline).edge.points - anchors[1] / 2).max() < 1e-4


def test_stopping_early_is_only_looser(monkeypatch):
    problem = problem_of(*surrounded(3, 90, 3)[1:], 'intervals')
    exact = extents(problem)
    monkeypatch.setattr(tracing, '_ROUNDS', 1)
    assert (extents(problem) >= exact - 1e-9).all()
    assert (extents(problem) > exact + 1e-3).any()
