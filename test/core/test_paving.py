import numpy as np
import pytest
from core.feasible_set import ROOM, ROOM_RANGES, ROOM_TARGET, explore, problem_of

from lfr_localizer.core import constraint, paving
from lfr_localizer.core.geometry.directions import evenly_spaced

NORMALS = evenly_spaced(2, 8)


def paved(problem):
    """The parts and the offsets, starting from the outer spheres alone."""
    cells = paving.Paving(problem, *problem.outer_box())
    offsets = cells.tighten(NORMALS, problem.reach(NORMALS), NORMALS[:0])[0]
    return cells.parts(NORMALS, offsets, np.zeros(2)), offsets


@pytest.mark.parametrize('kind', ['intervals', 'ellipsoid'])
def test_the_cells_cover_the_set_and_tighten_every_face(kind):
    problem = problem_of(ROOM, ROOM_RANGES, kind)
    points = explore(problem, ROOM_TARGET, NORMALS)
    parts, offsets = paved(problem)
    gaps = offsets - (points @ NORMALS.T).max(axis=0)
    assert np.any([part.contains(points) for part in parts], axis=0).all()
    assert ((gaps >= 0) & (gaps < 2e-3)).all()


def test_stopping_early_is_only_looser(monkeypatch):
    problem = problem_of(ROOM, ROOM_RANGES, 'ellipsoid')
    finished = paved(problem)[1]
    monkeypatch.setitem(constraint.FINE, 2, constraint.Work(cells=2, budget=0, tolerance=0))
    assert (paved(problem)[1] > finished).all()


def test_no_cell_survives_a_contradiction():
    problem = problem_of(ROOM, ROOM_RANGES + 0.08, 'ellipsoid')
    assert paving.Paving(problem, *problem.outer_box()).is_empty
