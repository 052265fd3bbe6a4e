import numpy as np
import pytest
from core.feasible_set import ROOM, ROOM_RANGES, ROOM_TARGET, explore, problem_of

from lfr_localizer.core.covering import paving
from lfr_localizer.core.geometry.directions import evenly_spaced

NORMALS = evenly_spaced(2, 8)


def paved(problem):
    """The cells, and the offsets that they tighten, starting from the outer spheres alone."""
    offsets = problem.outer_offsets(NORMALS)
    cells = paving.pave(problem, NORMALS, offsets)
    return cells, paving.tighten(problem, cells, NORMALS, offsets, np.empty((0, 2)))[0]


@pytest.mark.parametrize('kind', ['intervals', 'ellipsoid'])
def test_the_cells_cover_the_set_and_tighten_every_face(kind):
    problem = problem_of(ROOM, ROOM_RANGES, kind)
    points = explore(problem, ROOM_TARGET, NORMALS)
    cells, offsets = paved(problem)
    covered = (np.abs(points[:, None] - cells.centres) <= cells.padded).all(axis=2).any(axis=1)
    gaps = offsets - (points @ NORMALS.T).max(axis=0)
    assert covered.all()
    assert ((gaps >= 0) & (gaps < 2e-3)).all()


def test_stopping_early_is_only_looser(monkeypatch):
    problem = problem_of(ROOM, ROOM_RANGES, 'ellipsoid')
    finished = paved(problem)[1]
    monkeypatch.setattr(paving, '_MAX_LEVELS', 1)
    assert (paved(problem)[1] > finished).all()


def test_no_cell_survives_a_contradiction():
    problem = problem_of(ROOM, ROOM_RANGES + 0.08, 'ellipsoid')
    assert len(paving.pave(problem, NORMALS, problem.outer_offsets(NORMALS))) == 0
