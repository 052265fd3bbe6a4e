import numpy as np
import pytest

from lfr_localizer.paper.trials import METHODS, Trial, TrialResult, run_trial


@pytest.mark.parametrize('level', [0.05, 0.95])
def test_the_ellipsoid_is_scaled_to_the_level_and_holds_the_errors(level):
    target, anchors, ranges, shape = Trial(0, 3, level).generate()
    distances = np.linalg.norm(anchors - target, axis=1)
    errors = ranges - distances
    assert (np.sqrt(shape.diagonal()) / distances).max() == pytest.approx(level)
    assert errors @ np.linalg.solve(shape, errors) <= 1


def test_draws_share_everything_but_the_errors():
    first, again, second = (Trial(0, 3, 0.2, draw).generate() for draw in (0, 0, 1))
    assert all(map(np.array_equal, first, again))
    assert list(map(np.array_equal, first, second)) == [True, True, False, True]


def test_every_rectangle_holds_the_target_and_the_grid_set():
    result = run_trial(Trial(0, 3, 0.2))
    assert result.misses == dict.fromkeys(METHODS, False)
    assert 0 < result.grid_area <= min(result.areas[method] for method in METHODS)


def test_the_gain_is_the_area_saved_in_units_of_the_grid_sets_rectangle():
    areas = {'sdp': 7.0, 'lfr': 3.0}
    assert TrialResult(Trial(0, 0, 0.1), 2.0, areas, {}, {}, {}).gain('lfr') == 2
    assert np.isnan(TrialResult(Trial(0, 0, 0.1), 0.0, areas, {}, {}, {}).gain('lfr'))


def test_a_relaxation_far_wider_than_the_set_needs_no_fallback():
    result = run_trial(Trial(seed=0, instance=10, level=0.05))
    assert not result.fallbacks['lfr']
    assert result.areas['lfr'] < result.areas['sdp']
