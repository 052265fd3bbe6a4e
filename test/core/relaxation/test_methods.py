"""The three relaxations, without refinement."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from core.feasible_set import ROOM, ROOM_RANGES, ROOM_TARGET, distances, holds, noise_of, surrounded

from lfr_localizer import Ellipsoid, Intervals, Status, localize
from lfr_localizer.core.relaxation import methods
from lfr_localizer.paper.trials import Trial


@pytest.fixture
def reference_boxes():
    folder = os.environ.get('LFR_DATASETS')
    if not folder or not (path := Path(folder, '..', 'paper_bounds.jsonl')).is_file():
        pytest.skip('needs paper_bounds.jsonl beside the folder that LFR_DATASETS names')
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.mark.parametrize('method', ['lfr_full', 'sdp'])
def test_the_papers_methods_match_the_reference_boxes(reference_boxes, method):
    assert reference_boxes
    for case in reference_boxes:
        scene = case['anchors'], case['ranges'], Ellipsoid(case['shape'])
        region = localize(*scene, method, directions=4, refine=False, coherent=True)
        lower, upper = np.array([case[method]['lower'], case[method]['upper']])
        assert (np.abs([region.lower - lower, region.upper - upper]) < 5e-3 * (upper - lower)).all()


@pytest.mark.parametrize('method', ['lfr', 'lfr_full', 'sdp'])
@pytest.mark.parametrize('kind', ['intervals', 'ellipsoid'])
@pytest.mark.parametrize('dimension', [2, 3])
def test_each_method_bounds_any_polyhedron(method, kind, dimension):
    target, anchors, ranges = surrounded(0, 4, dimension)
    slanted = np.ones((1, dimension))
    region = localize(anchors, ranges, noise_of(kind, 4), method, slanted, refine=False)
    assert holds(region, target)
    assert region.status is Status.OK
    assert region.radius < 2
    np.testing.assert_allclose(region.normals[0], slanted[0] / dimension**0.5)


@pytest.mark.parametrize('method', ['lfr', 'lfr_full', 'sdp'])
def test_each_method_uses_a_wall_to_tighten_the_other_faces(method):
    scene = [[0, 0], [4, 4], [8, 8]], [4.0, 4.0, 8.9443], noise_of('ellipsoid', 3)
    free = localize(*scene, method, 4, refine=False)
    walled = localize(*scene, method, 4, refine=False, workspace=([3, -np.inf], [5, np.inf]))
    assert holds(free, [[4, 0], [0, 4]])
    assert holds(walled, [4, 0])
    assert walled.upper[1] < 2


@pytest.mark.parametrize('level', [0.05, 0.3, 0.9])
def test_lfr_is_never_looser_than_the_benchmark(level):
    for trial in (Trial(1, instance, level) for instance in range(8)):
        ours, benchmark = trial.region('lfr'), trial.region('sdp')
        assert (ours.offsets <= benchmark.offsets + 1e-3 * benchmark.radius).all()


def test_the_relaxation_of_intervals_is_close_to_their_exact_edge():
    scene = *surrounded(1, 8, 2)[1:], Intervals(-0.1, 0.1)
    exact, relaxed = localize(*scene), localize(*scene, refine=False)
    assert (relaxed.offsets >= exact.offsets - 1e-9).all()
    assert (relaxed.upper - relaxed.lower <= 1.02 * (exact.upper - exact.lower)).all()


def test_the_enclosing_ellipsoid_holds_the_corners_of_the_intervals():
    ranges = distances(ROOM, ROOM_TARGET) + np.array([0.3, -0.1, 0.3, -0.1])
    assert holds(localize(ROOM, ranges, Intervals(-0.1, 0.3), 'sdp', refine=False), ROOM_TARGET)


@pytest.mark.parametrize(('method', 'count'), [('lfr_full', 11), ('sdp', 49)])
def test_too_many_anchors_are_refused_with_a_pointer_to_lfr(method, count):
    with pytest.raises(ValueError, match=r"^anchors.*use method 'lfr'"):
        localize(*surrounded(0, count, 2)[1:], Intervals(-0.1, 0.1), method)


def test_handing_clarabel_only_some_anchors_is_valid_and_degraded(monkeypatch):
    monkeypatch.setattr(methods, '_MAX_LFR_BLOCKS', 3)
    on_a_line = ROOM @ [[1, 0], [0.4, 0]]
    noise = noise_of('ellipsoid', len(ROOM_RANGES))
    region = localize(on_a_line, distances(on_a_line, ROOM_TARGET), noise, refine=False)
    assert holds(region, [ROOM_TARGET, ROOM_TARGET * [1, -1]])
    assert region.status is Status.DEGRADED
