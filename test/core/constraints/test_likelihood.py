"""The likelihood bound through `localize`, against its definition written out afresh."""

import numpy as np
import pytest
from base_case import holds
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from lfr_localizer import Likelihood, localize

HALL = np.array([[0, 0], [10, 0], [10, 8], [0, 8], [5, -1], [4, 9]], dtype=float)
TARGET = np.array([3.0, 2.0])
EXACT = np.linalg.norm(HALL - TARGET, axis=1)


def cost(points, anchors, ranges, sigmas):
    errors = (ranges - np.linalg.norm(points[..., None, :] - anchors, axis=-1)) / sigmas
    return (2 * np.log(1 + (errors / np.where(errors > 0, 1.75, 1)) ** 2 / 4)).sum(axis=-1)


def scene(seed, dimension):
    rng = np.random.default_rng(seed)
    count = rng.integers(dimension, 9)
    anchors, target = rng.uniform(-5, 5, (count, dimension)), rng.uniform(-6, 6, dimension)
    sigmas = rng.uniform(0.05, 0.4, count)
    ranges = np.linalg.norm(anchors - target, axis=1) + sigmas * rng.standard_t(2, count)
    return rng, target, (anchors, ranges, sigmas)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([2, 2, 3]), st.floats(0.5, 12))
def test_every_position_within_the_level_is_held_however_far_from_the_best(seed, dimension, level):
    rng, target, data = scene(seed, dimension)
    scattered = target + rng.normal(size=(20_000, dimension)) * 10 ** rng.uniform(
        -1, 1, (20_000, 1)
    )
    start = scattered[cost(scattered, *data).argmin()]
    least = minimize(cost, start, data).fun
    feasible = scattered[cost(scattered, *data) <= least + level]

    anchors, ranges, sigmas = data
    region = localize(anchors, ranges, Likelihood(sigmas, level, max_misfit=np.inf))
    assert len(feasible) and region.contains(feasible).all()
    assert np.any([part.contains(feasible) for part in region.parts], axis=0).all()


@pytest.mark.parametrize('dimension', [2, 3])
def test_the_region_reaches_hardly_beyond_the_level(dimension):
    anchors = 5 * np.vstack([np.eye(dimension), -np.eye(dimension)])
    data = anchors, np.full(2 * dimension, 5.0), 0.1
    region = localize(anchors, data[1], Likelihood(0.1, 6))
    assert (cost(0.8 * region.vertices, *data) < 6).all()
    assert (cost(region.vertices, *data) > 6).all()


def test_a_blocked_link_hardly_enlarges_the_region_however_long_it_reads():
    bound = Likelihood(0.05, 7, max_misfit=np.inf)
    without = localize(HALL[1:], EXACT[1:], bound)
    for metres in (2, 20, 2000):
        region = localize(HALL, EXACT + metres * np.eye(6)[0], bound)
        assert holds(region, TARGET) and region.size == pytest.approx(without.size, rel=0.1)


def test_a_common_error_does_not_blur_the_bearing_from_a_cluster_of_anchors():
    cluster, target = np.array([[0, 0], [1, 0], [0, 1], [1, -1]]), np.array([30.0, 0.0])
    ranges = np.linalg.norm(cluster - target, axis=1) + 0.6
    apart = localize(cluster, ranges, Likelihood(0.3, 7))
    in_common = localize(cluster, ranges, Likelihood(0.02, 7, common_sigma=0.3))
    assert holds(in_common, target) and in_common.size < apart.size / 3
    assert not holds(localize(cluster, ranges, Likelihood(0.02, 7)), target)


def test_the_best_fit_is_sought_in_the_workspace():
    """These ranges fit the mirror image, outside it, far better."""
    anchors = np.array([[0, 0], [10, 0], [5, 0.5]])
    ranges = np.linalg.norm(anchors - [4, -3], axis=1)
    bound, above = Likelihood(0.02, 3, max_misfit=np.inf), ([-20, 1], [20, 20])
    assert holds(localize(anchors, ranges, bound, workspace=above), [4, 3])


@pytest.mark.parametrize(
    ('ranges', 'max_outliers', 'status', 'suspects'),
    [
        (EXACT, 0, 'OK', ()),
        (EXACT - 2 * np.eye(6)[2], 0, 'DEGRADED', (2,)),
        (EXACT - 2 * np.eye(6)[2], 1, 'OK', (2,)),
        (EXACT[[5, 1, 2, 3, 4, 0]], 1, 'DEGRADED', (0, 5)),
        (EXACT / 0.3048, 0, 'INCONSISTENT', ()),
    ],
    ids=['exact', 'moved', 'allowed', 'swapped', 'feet'],
)
def test_ranges_that_fit_too_badly_show_in_the_status(ranges, max_outliers, status, suspects):
    region = localize(HALL, ranges, Likelihood(0.05, 7), max_outliers=max_outliers)
    assert (region.status, region.suspects) == (status, suspects)
    assert region.is_empty or holds(region, TARGET)


def test_the_region_holds_even_if_the_best_fit_blames_the_wrong_anchor():
    """Three anchors agree on the target's mirror image, and the fourth is truly right."""
    anchors, mirror = np.array([[0, 0], [10, 0], [5, 6], [5, -9]]), TARGET * [1, -1]
    ranges = np.linalg.norm(anchors - TARGET, axis=1)
    ranges[2] = np.linalg.norm(anchors[2] - mirror)
    region = localize(anchors, ranges, Likelihood([0.05, 0.05, 0.01, 0.2], 2))
    assert (region.status, region.suspects) == ('DEGRADED', (3,)) and holds(region, TARGET)


def test_outliers_may_pull_together_without_losing_the_target():
    pulled = np.linalg.norm(HALL - np.add(TARGET, [0.3, 0]), axis=1)
    ranges, bound = np.append(pulled[:2], EXACT[2:]), Likelihood(0.05, 0.1, max_misfit=np.inf)
    assert holds(localize(HALL, ranges, bound, max_outliers=2), TARGET)
    assert not holds(localize(HALL, ranges, bound), TARGET)


@pytest.mark.parametrize(
    ('arguments', 'name'),
    [
        ((0, 7), 'sigma'),
        (([[0.1]], 7), 'sigma'),
        ((0.1, -1), 'level'),
        ((0.1, 1e6), 'level'),
        ((0.1, [7, 7]), 'level'),
        ((0.1, 7, np.nan), 'common_sigma'),
        ((0.1, 7, 0, 'many'), 'max_misfit'),
    ],
)
def test_a_bad_argument_is_named(arguments, name):
    with pytest.raises(ValueError, match=f'^{name} must'):
        Likelihood(*arguments)


@pytest.mark.parametrize('sigma', [1e-6, 1e6])
@pytest.mark.parametrize('level', [0, 500])
@pytest.mark.parametrize('count', [1, 6])
def test_extreme_bounds_still_give_a_region_that_holds(sigma, level, count):
    bound = Likelihood(sigma, level, common_sigma=sigma, max_misfit=np.inf)
    assert holds(localize(HALL[:count], EXACT[:count], bound), TARGET)
