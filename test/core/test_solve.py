"""The promise: no route through the solver leaves out a feasible position."""

import numpy as np
import pytest
from core.feasible_set import (
    LAYOUTS,
    ROOM,
    ROOM_RANGES,
    ROOM_TARGET,
    awkward_problem,
    explore,
    holds,
    is_feasible,
    problem_of,
    surrounded,
)
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lfr_localizer.core import paving
from lfr_localizer.core.outline import ErrorEllipsoid
from lfr_localizer.core.relaxation import methods
from lfr_localizer.core.routes.route import Options
from lfr_localizer.core.solve import solve

pytestmark = pytest.mark.filterwarnings('error')


def awkward(counts, kinds):
    return st.builds(
        awkward_problem,
        st.integers(0, 2**32),
        counts,
        st.sampled_from([2, 3]),
        st.sampled_from(LAYOUTS),
        st.sampled_from(kinds),
    )


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def is_sound(case, options):
    target, problem = case
    assume(is_feasible(problem, target))  # rounding can push a target off a very thin set
    region = solve(problem, options).region
    return holds(region, explore(problem, target, region.normals))


@examples(150)
@given(awkward(st.integers(1, 9), ['intervals', 'outliers', 'groups']), st.booleans())
def test_shells_lose_no_feasible_position(case, refine):
    assert is_sound(case, Options(refine=refine))


@examples(80)
@given(awkward(st.integers(1, 6), ['ellipsoid', 'both']), st.booleans())
def test_an_ellipsoid_loses_no_feasible_position(case, refine):
    assert is_sound(case, Options(refine=refine))


@examples(80)
@given(awkward(st.integers(2, 7), ['union']), st.booleans())
def test_an_ellipsoid_with_outliers_loses_no_feasible_position(case, refine):
    assert is_sound(case, Options(refine=refine))


@pytest.mark.parametrize(('dimension', 'count', 'outliers'), [(2, 6, 1), (3, 8, 1), (2, 8, 2)])
def test_outliers_leave_the_union_of_the_other_anchors_ellipsoids(dimension, count, outliers):
    target, anchors, ranges = surrounded(2, count, dimension)
    ranges[1] += 0.6
    problem = problem_of(anchors, ranges, 'ellipsoid', max_outliers=outliers)
    region = solve(problem, Options()).region
    points = explore(problem, target, region.normals)
    box = solve(problem_of(anchors, ranges, 'intervals', max_outliers=outliers), Options()).region
    assert holds(region, points) and region.suspects == (1,)
    assert region.gap < 0.005 * region.radius and region.size < 0.5 * box.size


def test_too_many_ways_to_leave_anchors_out_still_hold_the_target():
    target, anchors, ranges = surrounded(3, 30, 2)
    ranges[[0, 11, 25]] += 4
    region = solve(problem_of(anchors, ranges, 'ellipsoid', max_outliers=3), Options()).region
    assert holds(region, target) and region.suspects == (0, 11, 25)


@examples(25)
@given(awkward(st.integers(13, 100), ['intervals', 'outliers', 'groups']))
def test_many_shells_lose_no_feasible_position(case):
    assert is_sound(case, Options())


@examples(40)
@given(awkward(st.integers(1, 3), ['intervals', 'ellipsoid']), st.sampled_from(['sdp', 'lfr_full']))
def test_the_papers_methods_lose_no_feasible_position(case, method):
    assert is_sound(case, Options(method, refine=False))


@pytest.mark.parametrize('kind', ['intervals', 'ellipsoid'])
@pytest.mark.parametrize('dimension', [2, 3])
@pytest.mark.parametrize('count', [8, 80])
def test_good_geometry_needs_neither_a_solver_nor_a_paving(monkeypatch, kind, dimension, count):
    monkeypatch.delattr(methods, 'relax')
    monkeypatch.delattr(paving.Paving, '__init__')
    target, anchors, ranges = surrounded(0, count, dimension)
    assert holds(solve(problem_of(anchors, ranges, kind), Options()).region, target)


@pytest.mark.parametrize('inflation', [1.2, 1.6, 4.0])
def test_shells_and_an_ellipsoid_both_shape_the_region(inflation):
    target, anchors, ranges = surrounded(1, 6, 2)
    joint = ErrorEllipsoid(ranges, (0.1 * inflation) ** 2 * np.eye(6))
    problem = problem_of(anchors, ranges, 'intervals', joint=joint)
    region = solve(problem, Options()).region
    points = explore(problem, target, region.normals)
    assert holds(region, points)
    assert (region.upper - region.lower <= 1.02 * np.ptp(points, axis=0)).all()


@pytest.mark.parametrize('kind', ['intervals', 'ellipsoid'])
def test_an_empty_shell_is_a_contradiction(kind):
    far = np.array([1, -1, 1, 1]) * (ROOM_RANGES + 0.1)
    assert solve(problem_of(ROOM, ROOM_RANGES, kind, far=far), Options()).region.is_empty


def test_an_empty_shell_can_be_the_outlier():
    far = np.array([1, -1, 1, 1]) * (ROOM_RANGES + 0.1)
    problem = problem_of(ROOM, ROOM_RANGES, 'intervals', far=far, max_outliers=1)
    region = solve(problem, Options()).region
    assert holds(region, ROOM_TARGET)
    assert region.suspects == (1,)


def test_a_group_counts_as_one_outlier():
    rows = np.array([0, 1, 1, 1, 2, 3])
    scene = ROOM[rows], ROOM_RANGES[rows] + [0, 20, 21, 22, 0, 0], 'intervals'
    assert solve(problem_of(*scene, max_outliers=1), Options()).region.is_empty
    region = solve(problem_of(*scene, max_outliers=1, groups=rows), Options()).region
    assert holds(region, ROOM_TARGET)
    assert region.suspects == (1, 2, 3)


def test_a_shell_that_forms_no_edge_is_not_binding():
    problem = problem_of(ROOM, ROOM_RANGES, 'intervals', bound=np.array([0.1, 0.1, 2.0, 0.1]))
    assert solve(problem, Options()).binding.tolist() == [0, 1, 3]


def test_the_gap_bounds_how_much_tighter_a_region_could_be():
    problem = problem_of([[0, 0], [5, 0.6], [10, 0]], [5.0, 3.9446, 8.0623], 'intervals')
    exact = solve(problem, Options()).region
    relaxed = solve(problem, Options(normals=exact.normals, refine=False)).region
    assert exact.gap < 1e-6
    assert relaxed.gap == pytest.approx((relaxed.offsets - exact.offsets).max(), abs=1e-6)
