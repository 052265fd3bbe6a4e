"""The public function: its arguments, its limits and the faults that people meet."""

import subprocess
import sys

import numpy as np
import pytest
from core.feasible_set import (
    ROOM,
    ROOM_RANGES,
    ROOM_TARGET,
    distances,
    holds,
    noise_of,
    surrounded,
)

from lfr_localizer import Ellipsoid, Intervals, Status, localize

both_noises = pytest.mark.parametrize('kind', ['intervals', 'ellipsoid'])
BASE = {'anchors': ROOM, 'ranges': ROOM_RANGES, 'noise': Intervals(-0.1, 0.1)}


@pytest.mark.parametrize(
    ('name', 'value'),
    [
        ('anchors', []),
        ('anchors', np.zeros((0, 2))),
        ('anchors', np.zeros((4, 1))),
        ('anchors', np.zeros((4, 4))),
        ('anchors', [[0, 0], [1]]),
        ('anchors', ROOM * 1j),
        ('anchors', ROOM + np.nan),
        ('anchors', ROOM * 1e200),
        ('ranges', [1.0, 2.0]),
        ('ranges', [1.0, 2.0, 3.0, np.inf]),
        ('ranges', 'far'),
        ('ranges', None),
        ('noise', 0.1),
        ('noise', Intervals([0, 0], [1, 1])),
        ('noise', Ellipsoid(np.eye(3))),
        ('method', 'LFR'),
        ('method', ['lfr']),
        ('directions', 3),
        ('directions', 257),
        ('directions', 8.5),
        ('directions', np.ones((257, 2))),
        ('directions', [[1, 0, 0]]),
        ('directions', [[0, 0]]),
        ('refine', 'no'),
        ('coherent', np.ones(4, dtype=bool)),
        ('max_outliers', -1),
        ('max_outliers', 0.5),
        ('max_outliers', 4),
        ('max_outliers', 17),
        ('workspace', [0, 1]),
        ('workspace', ([0, 0, 0], [1, 1, 1])),
        ('workspace', ([0, 2], [1, 1])),
        ('workspace', ([0, np.nan], [1, 1])),
        ('workspace', ([np.inf, 0], [np.inf, 1])),
        ('workspace', ([-1e300, 1e300], [np.inf, np.inf])),
    ],
)
def test_a_malformed_argument_is_named(name, value):
    with pytest.raises(ValueError, match=f'^{name}'):
        localize(**BASE | {name: value})


@both_noises
def test_the_most_anchors_are_taken_and_one_more_is_refused(kind):
    target, anchors, ranges = surrounded(0, 257, 2)
    assert holds(localize(anchors[1:], ranges[1:], noise_of(kind, 256)), target)
    with pytest.raises(ValueError, match=r'anchors.*256'):
        localize(anchors, ranges, noise_of(kind, 257))


def test_the_arguments_are_left_unchanged():
    anchors, ranges, normals = ROOM.copy(), ROOM_RANGES.copy(), np.array([[3.0, 4.0]])
    localize(anchors, ranges, Intervals(-0.1, 0.1), directions=normals)
    assert (anchors == ROOM).all() and (ranges == ROOM_RANGES).all() and normals[0, 0] == 3


def test_importing_the_package_loads_no_heavy_library():
    code = 'import sys, lfr_localizer; print(*sys.modules)'
    loaded = subprocess.check_output([sys.executable, '-c', code], text=True).split()
    assert not {'rclpy', 'cvxpy', 'matplotlib'} & set(loaded)


@both_noises
@pytest.mark.parametrize(('dimension', 'faces'), [(2, 16), (3, 26)])
def test_surrounding_anchors_give_one_tight_part(kind, dimension, faces):
    target, anchors, ranges = surrounded(1, 8, dimension)
    region = localize(anchors, ranges, noise_of(kind, 8))
    assert holds(region, target)
    assert region.status is Status.OK
    assert region.normals.shape == (faces, dimension)
    assert len(region.parts) == 1
    assert 0 <= region.gap < 0.01 * region.radius


@pytest.mark.parametrize('refine', [True, False])
def test_an_error_is_measured_minus_true(refine):
    long_ranges = distances(ROOM, ROOM_TARGET) + 0.45
    assert holds(localize(ROOM, long_ranges, Intervals(0.4, 0.5), refine=refine), ROOM_TARGET)
    assert localize(ROOM, long_ranges, Intervals(-0.5, -0.4), refine=refine).is_empty


def test_each_range_has_its_own_interval():
    ranges = distances(ROOM, ROOM_TARGET) + np.array([0.0, 0.0, 2.0, 0.0])
    region = localize(ROOM, ranges, Intervals(-0.01, [0.01, 0.01, 3.0, 0.01]))
    assert holds(region, ROOM_TARGET)
    assert region.radius < 0.03


def test_correlated_errors_give_a_smaller_region_than_their_marginals():
    common_bias = Ellipsoid(0.25 * np.ones((4, 4)) + 1e-4 * np.eye(4))
    ranges = distances(ROOM, ROOM_TARGET) + 0.4
    region = localize(ROOM, ranges, common_bias)
    assert holds(region, ROOM_TARGET)
    assert region.size < 0.2 * localize(ROOM, ranges, Intervals(-0.5, 0.5)).size


@pytest.mark.parametrize('dimension', [2, 3])
@pytest.mark.parametrize('refine', [True, False])
def test_exact_ranges_give_a_point(dimension, refine):
    target, anchors, _ = surrounded(2, 6, dimension)
    region = localize(anchors, distances(anchors, target), Intervals(0, 0), refine=refine)
    assert holds(region, target)
    assert region.radius < 1e-3


@both_noises
def test_anchors_on_a_ceiling_leave_a_mirror_image_that_a_workspace_removes(kind):
    anchors = np.column_stack([ROOM, np.full(4, 2.5)])
    scene = anchors, [3.9051, 7.4330, 9.3408, 6.8739], noise_of(kind, 4)
    assert holds(localize(*scene), [[3, 2, 1], [3, 2, 4]])
    below = localize(*scene, workspace=([-np.inf, -np.inf, 0], [np.inf, np.inf, 2]))
    assert holds(below, [3, 2, 1])
    assert not below.contains([3, 2, 4])


@both_noises
def test_a_workspace_of_no_thickness_fixes_a_coordinate(kind):
    target, anchors, ranges = surrounded(3, 6, 3)
    plane = [-np.inf, -np.inf, target[2]], [np.inf, np.inf, target[2]]
    region = localize(anchors, ranges, noise_of(kind, 6), workspace=plane)
    assert holds(region, target)
    assert np.ptp(region.vertices[:, 2]) < 1e-9


@both_noises
def test_moving_to_map_coordinates_moves_the_region(kind):
    shift = np.array([500000, 5400000.2])
    here = localize(ROOM, ROOM_RANGES, noise_of(kind, 4))
    there = localize(ROOM + shift, ROOM_RANGES, noise_of(kind, 4))
    assert holds(there, ROOM_TARGET + shift)
    np.testing.assert_allclose(there.lower - shift, here.lower, atol=1e-5)
    np.testing.assert_allclose(there.upper - shift, here.upper, atol=1e-5)
    assert there.size == pytest.approx(here.size, rel=1e-3)


@both_noises
def test_a_negative_range_is_used(kind):
    region = localize(ROOM, [-0.03, 9.95, 12.7672, 8.0002], noise_of(kind, 4))
    assert holds(region, [0.05, 0.0])


def test_a_misplaced_anchor_is_covered_by_widening_its_interval():
    declared, bound = ROOM.copy(), np.array([0.1, 0.4, 0.1, 0.1])
    declared[1, 0] += 0.3
    assert holds(localize(declared, ROOM_RANGES, Intervals(-bound, bound)), ROOM_TARGET)


@both_noises
@pytest.mark.parametrize('refine', [True, False])
@pytest.mark.parametrize(
    'fault',
    [
        {'ranges': [3.6056, 41.0, 9.2195, 6.7082]},
        {'ranges': [-1.0, 7.2801, 9.2195, 6.7082]},
        {'workspace': ([4, 0], [10, 8])},
    ],
)
def test_a_contradiction_gives_an_empty_region(kind, refine, fault):
    region = localize(**BASE | {'noise': noise_of(kind, 4), 'refine': refine} | fault)
    assert region.status is Status.INCONSISTENT
    assert region.is_empty
    assert not region.contains(ROOM_TARGET)


@both_noises
def test_a_spike_is_outvoted_and_suspected(kind):
    region = localize(ROOM, [3.6056, 41.0, 9.2195, 6.7082], noise_of(kind, 4), max_outliers=1)
    assert holds(region, ROOM_TARGET)
    assert region.suspects == (1,)
    assert region.radius < 0.3


@pytest.mark.parametrize(('dimension', 'count'), [(2, 9), (3, 10), (2, 80), (3, 40)])
def test_long_and_short_outliers_are_outvoted_and_suspected(dimension, count):
    target, anchors, ranges = surrounded(4, count, dimension)
    ranges[[2, 5]] *= [0.3, 2.5]
    region = localize(anchors, ranges, Intervals(-0.1, 0.1), max_outliers=2)
    assert holds(region, target)
    assert region.suspects == (2, 5)
    assert region.radius < 1


def test_good_ranges_are_not_suspected():
    _, anchors, ranges = surrounded(5, 8, 2)
    assert localize(anchors, ranges, Intervals(-0.1, 0.1), max_outliers=2).suspects == ()


def test_more_outliers_than_allowed_are_a_contradiction():
    _, anchors, ranges = surrounded(6, 8, 2)
    ranges[[0, 3]] += 50
    assert localize(anchors, ranges, Intervals(-0.1, 0.1), max_outliers=1).is_empty


def test_too_few_anchors_for_the_outliers_draw_a_warning():
    with pytest.warns(UserWarning, match='max_outliers = 2 needs at least 5 anchors'):
        assert holds(localize(**BASE, max_outliers=2), ROOM_TARGET)


@pytest.mark.filterwarnings('ignore:max_outliers')
@pytest.mark.parametrize('dimension', [2, 3])
def test_the_workspace_remains_when_every_range_may_be_wrong(dimension):
    corners = np.array([[-1.0, -2.0, 0.0], [4.0, 5.0, 3.0]])[:, :dimension]
    region = localize(
        np.eye(2, dimension), [1, 1], Intervals(0, 0.1), max_outliers=2, workspace=corners
    )
    assert holds(region, corners)
    assert region.size == pytest.approx(np.ptp(corners, axis=0).prod())
