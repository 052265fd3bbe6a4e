import numpy as np
import pytest
from scipy.spatial import ConvexHull, HalfspaceIntersection

from lfr_localizer.core.geometry.directions import axes, evenly_spaced, with_axes
from lfr_localizer.core.geometry.polytope import make_polytope


def test_an_octagon_has_counter_clockwise_vertices_and_its_measures():
    origin = np.array([500000.0, 5400000.0])
    octagon = make_polytope(evenly_spaced(2, 8), np.ones(8), origin)
    x, y = (octagon.vertices - origin).T
    area = 8 * np.tan(np.pi / 8)
    assert (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 == pytest.approx(area)
    assert octagon.size == pytest.approx(area)
    assert octagon.radius == pytest.approx(1 / np.cos(np.pi / 8))
    np.testing.assert_allclose(octagon.center - origin, 0, atol=1e-8)


def test_a_tetrahedron_has_its_volume_and_corners():
    offsets = np.array([3**-0.5, 1, 1, 1, 0, 0, 0])
    tetrahedron = make_polytope(with_axes(np.ones((1, 3))), offsets, np.zeros(3))
    assert tetrahedron.size == pytest.approx(1 / 6)
    assert len(np.unique(tetrahedron.vertices.round(9), axis=0)) == 4


@pytest.mark.parametrize('seed', range(20))
def test_a_polyhedron_agrees_with_qhull_even_with_repeated_faces(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(rng.choice([5, 50]), 3)) * rng.choice([1e-3, 1, 10], 3)
    normals = evenly_spaced(3, rng.choice([14, 26, 90]))
    offsets = (points @ normals.T).max(axis=0)
    corners = HalfspaceIntersection(np.column_stack([normals, -offsets]), points.mean(axis=0))
    shape = make_polytope(np.tile(normals, (2, 1)), np.tile(offsets, 2), np.zeros(3))
    assert shape.size == pytest.approx(ConvexHull(corners.intersections).volume, rel=1e-6)
    np.testing.assert_allclose((shape.vertices @ normals.T).max(axis=0), offsets, atol=1e-9)


@pytest.mark.parametrize('dimension', [2, 3])
def test_a_polytope_of_one_point_holds_it(dimension):
    point = np.array([512345.6, 5412345.7, 31.4])[:dimension]
    assert make_polytope(evenly_spaced(dimension, 16), np.zeros(16), point).contains(point)


@pytest.mark.parametrize('offsets', [[9, 1, 1, -2, 1], [-9, 1, 1, 1, 1]])
def test_contradictory_faces_give_an_empty_polytope(offsets):
    assert make_polytope(with_axes(np.ones((1, 2))), np.array(offsets), np.zeros(2)).is_empty


def test_contains_takes_one_point_or_many():
    square = make_polytope(axes(2), np.ones(4), np.zeros(2))
    assert square.contains([1, -1])
    assert square.contains([[[0, 0], [2, 0], [np.nan, 0]]]).tolist() == [[True, False, False]]
    with pytest.raises(ValueError, match=r'^points'):
        square.contains([0, 0, 0])
