"""Whatever Clarabel does, the region stays valid and the status says what happened."""

import itertools
from types import SimpleNamespace

import clarabel
import numpy as np
import pytest
from core.feasible_set import ROOM, ROOM_RANGES, ROOM_TARGET, explore, holds, problem_of

from lfr_localizer import Status
from lfr_localizer.core.routes.route import Options
from lfr_localizer.core.solve import solve


class Panic(BaseException):
    """Like the PanicException of a Rust library."""


def raising(error):
    def fault(_):
        raise error

    return fault


def answering(status, change):
    return lambda real: SimpleNamespace(status=status, x=change(np.array(real.x)))


def inject(monkeypatch, fault):
    """Pass each of Clarabel's real solutions through `fault`."""
    build = clarabel.DefaultSolver

    def faulty(*arguments):
        solver = build(*arguments)
        return SimpleNamespace(update=solver.update, solve=lambda: fault(solver.solve()))

    monkeypatch.setattr(clarabel, 'DefaultSolver', faulty)


FAULTS = {
    'exception': raising(RuntimeError()),
    'panic': raising(Panic()),
    'numerical error': answering('NumericalError', lambda x: x * np.nan),
    'stopped short': answering('MaxIterations', lambda x: 0.7 * x),
    'unknown status': answering('Bored', lambda x: x),
    'optimistic objective': answering('Solved', lambda x: x - np.eye(len(x))[0]),
    'false proof of emptiness': answering('DualInfeasible', lambda x: -x),
}


@pytest.mark.parametrize('fault', FAULTS.values(), ids=FAULTS)
@pytest.mark.parametrize(
    ('method', 'kind'), [('lfr', 'intervals'), ('sdp', 'ellipsoid'), ('lfr_full', 'ellipsoid')]
)
def test_a_solver_fault_gives_a_valid_degraded_region(monkeypatch, fault, method, kind):
    inject(monkeypatch, fault)
    problem = problem_of(ROOM[:3], ROOM_RANGES[:3], kind)
    region = solve(problem, Options(method, refine=False)).region
    assert region.status is Status.DEGRADED
    assert holds(region, explore(problem, ROOM_TARGET, region.normals))


def test_a_face_that_fails_once_is_retried(monkeypatch):
    problem, options = problem_of(ROOM, ROOM_RANGES, 'intervals'), Options(refine=False)
    healthy = solve(problem, options).region
    faults = itertools.chain([FAULTS['panic']], itertools.repeat(lambda real: real))
    inject(monkeypatch, lambda real: next(faults)(real))
    region = solve(problem, options).region
    assert region.status is Status.OK
    np.testing.assert_allclose(region.offsets, healthy.offsets, atol=1e-6)


def test_refinement_makes_up_for_a_solver_that_always_panics(monkeypatch):
    inject(monkeypatch, FAULTS['panic'])
    problem = problem_of([[0, 0], [5, 0], [10, 0]], [5.0, 4.4721, 8.0623], 'ellipsoid')
    region = solve(problem, Options('sdp')).region
    assert region.status is Status.DEGRADED
    assert holds(region, explore(problem, np.array([3.0, 4.0]), region.normals))
    assert region.gap < 0.05


def test_an_interrupt_is_not_swallowed(monkeypatch):
    inject(monkeypatch, raising(KeyboardInterrupt()))
    with pytest.raises(KeyboardInterrupt):
        solve(problem_of(ROOM, ROOM_RANGES, 'intervals'), Options(refine=False))


@pytest.mark.parametrize('method', ['lfr', 'lfr_full'])
def test_the_solver_proves_a_contradiction_that_no_shell_shows(method):
    long_ranges = ROOM_RANGES + 0.08
    options = Options(method, refine=False)
    assert not solve(problem_of(ROOM, long_ranges, 'intervals'), Options()).region.is_empty
    assert solve(problem_of(ROOM, long_ranges, 'ellipsoid'), options).region.is_empty
