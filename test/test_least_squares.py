"""The shared solver, against scipy's and against plain linear algebra."""

import doctest

import numpy as np
import pytest
from scipy import optimize, sparse

from lfr_localizer import least_squares
from lfr_localizer.least_squares import from_prior, from_residuals, minimise

RNG = np.random.default_rng(0)
JACOBIAN, MEASURED, WEIGHTS = RNG.normal(size=(20, 5)), RNG.normal(size=20), RNG.uniform(1, 9, 20)


def test_the_example_runs():
    failed, attempted = doctest.testmod(least_squares)
    assert attempted and not failed


@pytest.mark.parametrize('matrix', [np.asarray, sparse.csr_matrix])
def test_a_weighted_fit_with_a_prior_and_a_fixed_unknown_agrees_with_scipy(matrix):
    free, mean = np.array([True, False, True, True, True]), np.arange(5.0)

    def linearise(state):
        measurements = from_residuals(MEASURED - JACOBIAN @ state, matrix(JACOBIAN), WEIGHTS)
        return measurements + from_prior(mean - state, matrix(4 * np.eye(5)))

    def whitened(unknowns):
        state = np.insert(unknowns, 1, 7.0)
        return np.append(WEIGHTS**0.5 * (MEASURED - JACOBIAN @ state), 2 * (mean - state))

    found, _ = minimise(np.full(5, 7.0), linearise, max_steps=1, free=free)
    expected = np.insert(optimize.least_squares(whitened, np.zeros(4)).x, 1, 7.0)
    assert found == pytest.approx(expected, abs=1e-5)


def test_leading_axes_hold_separate_problems():
    parts = MEASURED.reshape(2, 10), JACOBIAN.reshape(2, 10, 5), WEIGHTS.reshape(2, 10)
    alone = [from_residuals(*problem).step() for problem in zip(*parts, strict=True)]
    np.testing.assert_allclose(from_residuals(*parts).step(), alone)


def test_marginal_information_is_the_inverse_of_a_block_of_the_covariance():
    equations = from_residuals(MEASURED, sparse.csr_matrix(JACOBIAN), WEIGHTS)
    covariance = np.linalg.inv(equations.dense().information[1:, 1:])
    wanted, nuisance = np.arange(5) > 2, np.isin(np.arange(5), [1, 2])
    found = equations.marginal_information(wanted, nuisance)
    np.testing.assert_allclose(found, np.linalg.inv(covariance[2:, 2:]))


def test_with_a_cost_it_converges_from_where_plain_steps_diverge():
    def linearise(x):
        return from_residuals(-np.arctan(x), 1 / (1 + x[:, None] ** 2), np.ones(1))

    def cost(x):
        return np.arctan(x[0]) ** 2

    start = np.array([2.0])
    plain, _ = minimise(start, linearise, max_steps=2, damping=1e-3)
    guarded, _ = minimise(start, linearise, max_steps=30, damping=1e-3, cost=cost)
    assert abs(plain[0]) > 2 and abs(guarded[0]) < 1e-6


def test_it_stops_once_it_has_converged():
    states = []

    def linearise(state):
        states.append(state)
        return from_residuals(MEASURED - JACOBIAN @ state, JACOBIAN, WEIGHTS)

    minimise(np.zeros(5), linearise, max_steps=50, has_converged=np.allclose)
    assert len(states) == 2
