"""Multipliers are never trusted: wrong ones give a looser bound, or none."""

import numpy as np
import pytest
from core.feasible_set import ROOM, ROOM_RANGES, ROOM_TARGET, explore, problem_of

from lfr_localizer.core.relaxation import certificate, conic, relaxations
from lfr_localizer.core.relaxation.program import Cone, Program, one_per_row, sum_of_rows
from lfr_localizer.core.relaxation.verify import verified_offsets

NORMAL = np.array([[0.6, 0.8]])
CORRUPTIONS = {
    'nudged': lambda rng, values: values * rng.normal(1, 1e-4, values.shape),
    'scaled': lambda rng, values: values * rng.uniform(0.5, 1.5),
    'noisy': lambda rng, values: values + rng.normal(0, np.abs(values).max(), values.shape),
    'negated': lambda rng, values: values * rng.choice([1, 1, 1, -1], values.shape),
    'zeroed': lambda rng, values: values * rng.integers(2),
    'huge': lambda rng, values: values * 10.0 ** rng.choice([0, 8, 16, 150, 290]),
    'not finite': lambda rng, values: values + rng.choice([0, 0, np.nan, np.inf, -np.inf]),
}
every_corruption = pytest.mark.parametrize('corrupt', CORRUPTIONS.values(), ids=CORRUPTIONS)


@pytest.fixture(scope='module', params=['lfr_intervals', 'lfr', 'lfr_full', 'sdp'])
def optimum(request):
    """A program, and Clarabel's bound and multipliers for it."""
    problem = problem_of(ROOM, ROOM_RANGES, 'ellipsoid')
    extent = relaxations.Extent(ROOM_TARGET, 0.2, np.ones(2))
    joint = [] if request.param == 'lfr_intervals' else [problem.outline.ellipsoid]
    program = getattr(relaxations, request.param)(problem.outline, *joint, extent)
    return program, *conic._Dual(program).solve(NORMAL)[1:]


def bound_from(program, multipliers):
    return verified_offsets(program, NORMAL, multipliers, np.array([100.0]))[0]


def test_optimal_multipliers_prove_the_optimum(optimum):
    program, best, multipliers = optimum
    assert bound_from(program, multipliers) == pytest.approx(best, abs=1e-5)


@every_corruption
def test_corrupted_multipliers_only_loosen_the_bound(optimum, corrupt):
    program, best, multipliers = optimum
    rng = np.random.default_rng(0)
    for _ in range(30):
        corrupted = {name: corrupt(rng, values) for name, values in multipliers.items()}
        assert bound_from(program, corrupted) >= best - 1e-6


@every_corruption
def test_a_corrupted_certificate_only_loosens_the_bound(corrupt):
    rng, problem = np.random.default_rng(0), problem_of(ROOM, ROOM_RANGES, 'ellipsoid')
    points = explore(problem, ROOM_TARGET, NORMAL)
    top, fit = points[(points @ NORMAL[0]).argmax()], certificate.fit_ellipsoid(problem.outline)
    weight = np.array([(top - ROOM_TARGET) @ NORMAL[0] / 2])

    def bound(spoke, weight):
        return fit.verify(NORMAL[0], ROOM_TARGET + spoke, weight[0])

    assert bound(top - ROOM_TARGET, weight) == pytest.approx(top @ NORMAL[0], abs=1e-3)
    for _ in range(30):
        assert bound(corrupt(rng, top - ROOM_TARGET), corrupt(rng, weight)) >= top @ NORMAL[0]


def test_rounding_in_huge_terms_that_cancel_never_tightens_the_bound():
    x, one = np.eye(2)[:, None]
    constraints = {
        'within 1': one_per_row(Cone.NONNEGATIVE, one - x, one + x),
        '3 * 7 = 21': sum_of_rows(Cone.ZERO, [3 * one, 21 * one], [7 * one, -one]),
    }
    program = Program(np.zeros(1), 1.0, constraints, limits=np.ones(2))
    huge = np.random.default_rng(0).uniform(1e9, 1e10, (100, 1))
    multipliers = {'within 1': np.full((100, 1), 0.5), '3 * 7 = 21': huge}
    offsets = verified_offsets(program, np.ones((100, 1)), multipliers, np.full(100, 2.0))
    assert ((offsets >= 1) & (offsets < 1.1)).all()
