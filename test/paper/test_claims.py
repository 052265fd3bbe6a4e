"""What the paper claims of its regions."""

import itertools

import numpy as np
import pytest

from lfr_localizer import Ellipsoid, localize
from lfr_localizer.paper.trials import METHODS, Trial

every_method = pytest.mark.parametrize('method', METHODS)
LOG_DENSITIES = {
    'uniform': lambda w: np.zeros(len(w)),
    'truncated normal': lambda w: -(w**2).sum(axis=1),
    'truncated Laplace': lambda w: -np.abs(w).sum(axis=1),
    'skewed': lambda w: 5 * w[:, 0] - 3 * w[:, 2],
    'heaviest at the rim': lambda w: (w**2).sum(axis=1),
}
"""Up to a constant, as functions of the whitened errors, on the unit ball."""


@every_method
def test_more_directions_give_nested_polyhedra(method):
    regions = [Trial(0, 0, 0.42).region(method, count) for count in (4, 8, 16)]
    for outer, inner in itertools.pairwise(regions):
        assert (inner.vertices @ outer.normals.T <= outer.offsets + 1e-6).all()
        assert inner.size < outer.size


@pytest.mark.parametrize(('instance', 'level'), [(0, 0.2), (1, 0.5), (2, 0.9)])
def test_coherent_maximum_likelihood_estimates_lie_in_the_region(instance, level):
    """Theorem 1. The search covers the whole plane, so it owes nothing to the regions."""
    trial = Trial(0, instance, level)
    _, anchors, ranges, shape = trial.generate()
    points = np.mgrid[-4:4:0.01, -4:4:0.01].reshape(2, -1).T
    distances = np.linalg.norm(points[:, None] - anchors, axis=2)
    whitened = (ranges - distances) @ np.linalg.inv(np.linalg.cholesky(shape)).T
    allowed = ((whitened**2).sum(axis=1) <= 1) & (distances**2 >= shape.diagonal()).all(axis=1)
    estimates = points[allowed][[f(whitened[allowed]).argmax() for f in LOG_DENSITIES.values()]]
    assert len(np.unique(estimates, axis=0)) > 2
    for method in METHODS:
        assert trial.region(method, 8).contains(estimates).all()


@every_method
@pytest.mark.parametrize('coherent', [False, True])
@pytest.mark.parametrize('measured', [1.2, 3.0])
def test_one_anchor_is_bounded_by_the_outer_rim_of_its_ring(method, coherent, measured):
    region = localize([[0, 0]], [measured], Ellipsoid([[1]]), method, 8, False, coherent=coherent)
    np.testing.assert_allclose(region.offsets, measured + 1, atol=1e-6)


@every_method
@pytest.mark.parametrize(
    ('measured', 'coherent', 'inner_rim'),
    [(1.2, False, 0.2), (1.2, True, 1.0), (3.0, False, 2.0), (3.0, True, 2.0)],
)
def test_the_set_x2_widens_the_hole_only_for_a_short_range(method, measured, coherent, inner_rim):
    """A workspace along one ray from the anchor shows the inner rim as a face."""
    scene, ray = ([[0, 0]], [measured], Ellipsoid([[1]])), ([0, 0], [np.inf, 0])
    region = localize(*scene, method, workspace=ray, coherent=coherent)
    assert inner_rim - 1e-3 < region.lower[0] <= inner_rim


def test_the_gain_over_the_benchmark_is_large_at_low_noise_and_fades():
    def saving(level):
        trials = [Trial(0, instance, level) for instance in range(15)]
        return np.mean([t.region('sdp').size / t.region('lfr_full').size - 1 for t in trials])

    assert saving(0.05) > 0.5 > saving(0.9)
