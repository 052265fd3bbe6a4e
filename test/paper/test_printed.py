"""The construction as printed is right, and `lfr_full` answers to it."""

import cvxpy as cp
import numpy as np
import pytest

from lfr_localizer import Ellipsoid, localize
from lfr_localizer.paper.lfr import Lfr
from lfr_localizer.paper.printed import Construction
from lfr_localizer.paper.trials import Trial

every_count = pytest.mark.parametrize('count', [1, 2, 3])


def construction_of(trial):
    return Construction(*trial.generate()[1:])


def violations(paper, position):
    lifted = paper.lift(position)
    rules = paper.constraints(cp.Constant(np.outer(lifted, lifted)))
    return {name for name, rule in rules.items() if np.max(rule.violation()) > 1e-9}


@every_count
def test_the_lfr_evaluates_to_phi(count):
    rng, paper = np.random.default_rng(0), construction_of(Trial(0, 0, 0.3, count=count))
    x, z, uncertainty = rng.normal(size=2), rng.normal(), rng.normal(size=(count, count))
    feedback, drive, *readouts = paper.matrices()
    constant = np.concatenate([paper.ranges, paper.excess + 2 * paper.anchors @ x - z])
    closed_form = Lfr(feedback, drive, np.vstack(readouts), constant, 2 * count)
    for lfr in (closed_form, paper.phi_by_composition(x, z)):
        np.testing.assert_allclose(lfr(uncertainty), paper.phi(x, z, uncertainty))


@every_count
def test_every_feasible_position_lifts_to_a_feasible_point_on_the_face(count):
    trial = Trial(0, 1, 0.6, count=count)
    paper, points = construction_of(trial), trial.grid_set([trial.region('lfr')])
    face = paper.face()
    assert len(points) > 100
    for position in points[:: len(points) // 12]:
        lifted = paper.lift(position)
        assert violations(paper, position) == set()
        np.testing.assert_allclose(face @ np.linalg.pinv(face) @ lifted, lifted, atol=1e-9)


def test_an_infeasible_position_breaks_the_matching_constraint():
    ring = Construction(np.zeros((1, 2)), np.array([1.5]), np.array([[1.0]]))
    assert violations(ring, np.array([2.6, 0.0])) == {'flattening'}
    assert violations(ring, np.array([0.7, 0.0])) == {'L'}


@every_count
def test_the_face_has_the_size_of_the_reduced_program(count):
    assert construction_of(Trial(0, 0, 0.3, count=count)).face().shape[1] == count**2 + 2 + 2


@pytest.mark.filterwarnings('ignore:Solution may be inaccurate')
@pytest.mark.parametrize(
    ('count', 'level'), [(1, 0.4), (2, 0.2), (3, 0.05), (3, 0.4), (3, 0.9), (4, 0.2)]
)
def test_the_printed_program_on_its_face_has_the_optimum_of_lfr_full(count, level):
    trial = Trial(0, 2, level, count=count)
    region = trial.region('lfr_full')
    printed = [construction_of(trial).optimum(normal) for normal in region.normals]
    np.testing.assert_allclose(printed, region.offsets, rtol=0, atol=1e-3 * region.radius)


@pytest.mark.filterwarnings('ignore:Solution may be inaccurate')
def test_they_also_agree_in_space():
    anchors = np.random.default_rng(0).uniform(-1, 1, (3, 3))
    ranges, shape = np.linalg.norm(anchors, axis=1), 0.01 * np.eye(3) + 0.005
    region = localize(anchors, ranges, Ellipsoid(shape), 'lfr_full', 7, False, coherent=True)
    printed = [Construction(anchors, ranges, shape).optimum(normal) for normal in region.normals]
    np.testing.assert_allclose(printed, region.offsets, rtol=0, atol=1e-3 * region.radius)
