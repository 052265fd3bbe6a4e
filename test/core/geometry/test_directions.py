import numpy as np
import pytest
from core.feasible_set import distances

from lfr_localizer import Intervals, localize
from lfr_localizer.core.geometry.directions import MAX_DIRECTIONS, axes, evenly_spaced, with_axes


@pytest.mark.parametrize('dimension', [2, 3])
@pytest.mark.parametrize('count', [6, 7, 26, MAX_DIRECTIONS])
def test_evenly_spaced_directions_are_distinct_unit_vectors_led_by_the_axes(dimension, count):
    normals = evenly_spaced(dimension, count)
    np.testing.assert_allclose(np.linalg.norm(normals, axis=1), np.ones(count))
    np.testing.assert_array_equal(normals[: 2 * dimension], axes(dimension))
    assert (normals @ normals.T - np.eye(count)).max() < 0.9999


@pytest.mark.parametrize('dimension', [2, 3])
def test_doubling_the_count_keeps_the_directions(dimension):
    kept = evenly_spaced(dimension, 12) @ evenly_spaced(dimension, 24).T
    np.testing.assert_allclose(kept.max(axis=1), 1)


def test_given_directions_keep_their_order_and_gain_the_missing_axes():
    normals = with_axes(np.array([[3e-200, 4e-200], [0.0, -7.0], [1.0, 1e-12]]))
    np.testing.assert_allclose(normals, [[0.6, 0.8], [0, -1], [1, 0], [0, 1], [-1, 0]])


def test_the_default_directions_wrap_a_slanted_sliver_better_than_even_ones():
    anchors = np.array([[-2.0, 0.0], [2.0, 0.0], [0.0, 2.0], [0.0, -2.0]])
    scene = anchors, distances(anchors, [40, 8]), Intervals(-0.05, 0.05)
    assert localize(*scene).size < 0.5 * localize(*scene, directions=16).size
