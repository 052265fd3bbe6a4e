"""The capped bound, against its definition on clouds of points."""

import numpy as np
import pytest
from base_case import holds
from hypothesis import given, settings
from hypothesis import strategies as st

from lfr_localizer import Capped, Ellipsoid, localize
from lfr_localizer.core.constraints.box import Box
from lfr_localizer.core.constraints.capped import CappedBound
from lfr_localizer.core.problem import Problem, Workspace
from lfr_localizer.core.routes.route import Options
from lfr_localizer.core.solve import solve

RING = np.array([(10 * np.cos(a), 8 * np.sin(a)) for a in np.arange(8) * np.pi / 4])
TARGET = np.array([2.0, 1.0])
DISTANCES = np.linalg.norm(RING - TARGET, axis=1)


def total(errors, low, high, cap, groups, outliers):
    costs = np.where(errors < 0, errors / low, np.minimum(errors / high, cap)) ** 2
    by_group = np.sort(costs @ (groups[:, None] == np.unique(groups)), axis=1)
    return by_group[:, : by_group.shape[1] - outliers].sum(axis=1)


def inside(region, points):
    return np.any([part.contains(points) for part in region.parts], axis=0) & region.contains(
        points
    )


@pytest.mark.filterwarnings('ignore:max_outliers')
@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.integers(0, 2**32),
    st.sampled_from([2, 3]),
    st.integers(2, 9),
    st.sampled_from([0.1, 0.4, 0.7, 1.0, np.inf]),
    st.integers(0, 1),
    st.sampled_from([0.0, 5e6]),
)
def test_every_position_that_explains_the_ranges_is_held(
    seed, dimension, count, cap, outliers, far
):
    rng = np.random.default_rng(seed)
    anchors, target = rng.uniform(-8, 8, (count, dimension)), rng.uniform(-9, 9, dimension)
    low, high = -rng.uniform(0.1, 1, count), rng.uniform(0.1, 1, count)
    ranges = np.linalg.norm(anchors - target, axis=1) + rng.uniform(low, high) / count
    ranges[0] += 5 * (cap < 0.7 or outliers)
    region = localize(anchors + far, ranges, Capped(low, high, cap), max_outliers=outliers)
    points = target + rng.normal(size=(20_000, dimension)) * rng.choice([0.1, 0.5, 6], (20_000, 1))
    errors = ranges - np.linalg.norm(points[:, None] - anchors, axis=2)
    feasible = points[total(errors, low, high, cap, np.arange(count), outliers) <= 1]
    assert len(feasible) and inside(region, feasible + far).all()


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 6), st.integers(0, 1), st.sampled_from([0.0, 0.02]))
def test_so_is_every_pose_under_medians_levers_slack_heights_and_a_scale(
    seed, block, outliers, share
):
    rng, terms, cloud = np.random.default_rng(seed), 10, 6000
    rows, groups = np.zeros((terms * block, 8)), np.arange(terms) % 5
    rows[:, :3] = rng.uniform([-6, -6, -2], [6, 6, 2], (5, 3))[groups].repeat(block, axis=0)
    rows[:, 3:5] = rng.uniform(-1.5, 1.5, (len(rows), 2))
    rows[:, 6:] = rng.uniform(0, [0.05, 0.2], (len(rows), 2))

    def distances(poses, noise):
        arms = (rows[:, 3:5] @ [1, 1j]) * np.exp(1j * poses[:, 2:3])
        flat = np.abs((poses[:, :2] @ [1, 1j])[:, None] + arms - rows[:, :2] @ [1, 1j])
        edges = noise * rng.choice([-1, 1], (2, *flat.shape))
        slant = np.hypot(flat, rows[:, 2] + edges[0] * rows[:, 7])
        return poses[:, 3:] * slant + edges[1] * rows[:, 6]

    true = np.append(rng.uniform(-3, 3, 3), 1.0)
    blocked = rng.uniform(0, 4, len(rows)) * (rng.random(len(rows)) < 0.15)
    rows[:, 5] = distances(true[None], 0)[0] + rng.normal(0, 0.03, len(rows)) + blocked
    poses = true + rng.normal(size=(cloud, 4)) * rng.choice([0.03, 0.15, 1], (cloud, 1))
    poses[:, 3] = 1 + share * rng.choice([-1, 0, 1], cloud)
    errors = np.sort((rows[:, 5] - distances(poses, 1)).reshape(cloud, terms, block))
    feasible = poses[total(errors[..., (block - 1) // 2], -0.5, 0.7, 0.35, groups, outliers) <= 1]

    bound = CappedBound(
        anchors=rows[:, :3],
        levers=rows[:, 3:5],
        measured=rows[:, 5],
        slack=rows[:, 6],
        height_errors=rows[:, 7],
        low=np.full(terms, -0.5),
        high=np.full(terms, 0.7),
        groups=groups,
        cap=0.35,
        max_outliers=outliers,
        dimension=2,
    )
    workspace = Workspace(Box(np.full(2, -12.0), np.full(2, 12.0)), 1 - share, 1 + share)
    solution = solve(Problem(workspace, (bound,)), Options())
    assert len(feasible) and inside(solution.region, feasible[:, :2]).all()
    low, high = solution.headings.T
    assert ((feasible[:, 2:3] - low) % (2 * np.pi) <= high - low).any(axis=1).all()


@pytest.mark.parametrize('error', [1.0, 30.0, 1e6])
def test_blocked_links_cost_the_same_however_wrong_they_are(error):
    ranges = DISTANCES + error * np.isin(np.arange(8), [0, 1, 5])
    region = localize(RING, ranges, Capped(-0.3, 0.3, 0.4))
    assert holds(region, TARGET) and 0.05 < region.size < 0.25 and region.gap < 0.02


def test_a_short_range_is_never_excused():
    ranges = DISTANCES - 3 * (np.arange(8) == 0)
    assert localize(RING, ranges, Capped(-0.3, 0.3, 0.4)).status == 'INCONSISTENT'


def test_an_infinite_cap_is_an_ellipsoid():
    capped = localize(RING, DISTANCES, Capped(-0.3, 0.3, np.inf))
    plain = localize(RING, DISTANCES, Ellipsoid(0.09 * np.eye(8)))
    assert capped.size == pytest.approx(plain.size, rel=0.04)


@pytest.mark.parametrize(
    ('arguments', 'named'),
    [((0, 1, 0.5), 'low'), ((-1, 0, 0.5), 'high'), ((-1, 1, 0), 'cap'), ((-1, 1, [1, 1]), 'cap')],
)
def test_a_malformed_bound_is_named(arguments, named):
    with pytest.raises(ValueError, match=named):
        Capped(*arguments)
