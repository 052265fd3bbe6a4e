import numpy as np
import pytest
from core.feasible_set import distances, explore, holds, noise_of, problem_of

from lfr_localizer import Intervals, localize

MAX_PARTS = 16
both_noises = pytest.mark.parametrize('kind', ['intervals', 'ellipsoid'])
ON_A_LINE = [[0, 0], [5, 0], [10, 0]], [5.0, 4.4721, 8.0623]


@both_noises
def test_anchors_on_a_line_give_two_parts(kind):
    region = localize(*ON_A_LINE, noise_of(kind, 3))
    centres = sorted(part.center.tolist()[::-1] for part in region.parts)
    np.testing.assert_allclose(centres, [[-4, 3], [4, 3]], atol=0.05)
    assert holds(region, [[3, 4], [3, -4]])


@both_noises
def test_anchors_in_a_plane_give_two_parts(kind):
    anchors = np.array([[0, 0, 6], [10, 0, 6], [10, 8, 6], [0, 8, 6]])
    region = localize(anchors, distances(anchors, [3, 2, 1]), noise_of(kind, 4))
    assert sorted(round(part.center[2]) for part in region.parts) == [1, 11]
    assert holds(region, [[3, 2, 1], [3, 2, 11]])


@both_noises
def test_a_ring_is_a_chain_of_parts_around_its_hole(kind):
    region = localize([[1, 2]], [5.0], noise_of(kind, 1, bound=0.25))
    rims = np.outer([4.75, 5.25], np.exp(1j * np.linspace(0, 2 * np.pi, 500))).ravel() + 1 + 2j
    assert holds(region, np.column_stack([rims.real, rims.imag]))
    assert 4 < len(region.parts) <= MAX_PARTS
    assert not any(part.contains([1, 2]) for part in region.parts)
    assert sum(part.size for part in region.parts) < 2 * (2 * np.pi * 5 * 0.5)


def test_two_anchors_in_space_give_a_hoop_of_parts():
    anchors, target = np.array([[0.0, 0.0, 0.0], [6.0, 0.0, 0.0]]), np.array([3.0, 4.0, 0.0])
    region = localize(anchors, [5, 5], Intervals(-0.1, 0.1))
    assert holds(region, explore(problem_of(anchors, [5, 5], 'intervals'), target, region.normals))
    assert not any(part.contains([3, 0, 0]) for part in region.parts)


def test_the_parts_lie_within_the_region():
    region = localize([[0, 0], [0.5, 0]], [5.0, 5.2], Intervals(-0.1, 0.1))
    corners = np.concatenate([part.vertices for part in region.parts])
    assert len(region.parts) > 1
    assert (corners @ region.normals.T <= region.offsets + 1e-9).all()


def test_without_refinement_the_only_part_is_the_region():
    region = localize(*ON_A_LINE, Intervals(-0.1, 0.1), refine=False)
    (part,) = region.parts
    np.testing.assert_array_equal(part.vertices, region.vertices)
