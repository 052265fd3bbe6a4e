"""Layouts from simulated links: right within their errors, or else distrusted with the cause."""

import itertools

import numpy as np
import pytest
from survey.scenes import Surveyed, car_park, field, plant, tunnel

from lfr_localizer.errors import InputError
from lfr_localizer.survey.report import describe

ROOM = [(0, 0), (10, 0), (10, 8), (0, 8), (5, -3), (4, 11)]


def all_pairs(*indices):
    return list(itertools.combinations(indices, 2))


FULL = all_pairs(*range(6))


@pytest.mark.parametrize(('scene', 'rms'), [(plant, 0.45), (car_park, 0.12)])
def test_large_and_narrow_sites_are_surveyed(scene, rms):
    runs = [Surveyed(*scene(np.random.default_rng(seed))) for seed in range(5)]
    assert (
        np.median([run.rms for run in runs]) < rms and sum(bool(run.distrust) for run in runs) < 2
    )
    assert np.mean([run.covered for run in runs]) > 0.95
    assert all(np.median(run.result.position_errors) < 5 * rms for run in runs)


@pytest.mark.parametrize('scene', [field, tunnel])
@pytest.mark.parametrize('seed', range(2))
def test_links_that_are_far_off_are_distrusted(scene, seed):
    assert 'the links fit no layout' in Surveyed(*scene(np.random.default_rng(seed))).distrust


def random_site(seed):
    """6 to 12 anchors, 60 % of their pairs or more, and one link that is up to 3 m too long."""
    rng = np.random.default_rng(seed)
    count, share = rng.integers(6, 13), rng.uniform(0.6, 1)
    pairs = [p for p in all_pairs(*range(count)) if p[1] == p[0] + 1 or rng.random() < share]
    errors = rng.normal(rng.uniform(0, 0.4), 0.05, len(pairs))
    errors[rng.integers(len(pairs))] += rng.uniform(0, 3)
    return rng.uniform(0, 20, (count, 2)), pairs, errors


def test_most_layouts_are_trusted_and_those_are_within_errors_that_are_small():
    runs = [Surveyed(*random_site(seed)) for seed in range(10)]
    trusted = [run for run in runs if not run.distrust]
    assert len(trusted) >= 7
    assert min(run.covered for run in trusted) >= 0.8
    assert max(np.median(run.result.position_errors) for run in trusted) < 1


def test_a_blocked_link_and_the_anchor_to_move_are_named():
    pairs = all_pairs(*range(8))
    run = Surveyed([*ROOM, (-3, 4), (14, 3)], pairs, [1.2 * (p in ((0, 2), (2, 7))) for p in pairs])
    text = '\n'.join(describe(run.result, is_level=True))
    assert run.rms < 0.05 and not run.distrust
    assert "Looks blocked: '" in text and "'0' to '2' (+1.2" in text and "move anchor '2'" in text


@pytest.mark.parametrize(
    ('points', 'pairs', 'cause'),
    [
        (ROOM, [*all_pairs(0, 1, 2, 3, 4), (2, 5), (3, 5)], "a part can flip, moving '5'"),
        (ROOM, [*all_pairs(0, 1, 2, 3, 4), (2, 5)], "a part can hinge, moving '5'"),
        (
            ROOM,
            all_pairs(0, 2, 3, 5) + all_pairs(0, 1, 2, 4)[:1] + all_pairs(1, 2, 4) + [(0, 4)],
            'flip',
        ),
        (ROOM, all_pairs(0, 1, 4, 2) + all_pairs(2, 3, 5), 'hinge'),
        ([(3 * k, 0.05 * (k % 2)) for k in range(6)], FULL, 'nearly in a line'),
        (ROOM[:3], all_pairs(0, 1, 2), 'no link is checked'),
    ],
    ids=range(6),
)
def test_what_is_not_pinned_down_is_named_and_within_its_errors(points, pairs, cause):
    run = Surveyed(points, pairs, np.random.default_rng(0).normal(0, 0.02, len(pairs)))
    assert cause in run.distrust and run.covered == 1


def test_the_distance_that_it_asks_for_settles_a_flip():
    pairs = [*all_pairs(0, 1, 2, 3, 4), (2, 5), (3, 5)]
    advice = list(describe(Surveyed(ROOM, pairs).result, is_level=True))[-1]
    pair = tuple(int(name) for name in advice.split("'")[1::2])
    run = Surveyed(ROOM, pairs, taped=[pair])
    assert 5 in pair and not run.distrust and run.rms < 0.01


def test_separate_groups_are_refused():
    with pytest.raises(InputError, match=r'do not trust this survey.*2 separate groups'):
        Surveyed(ROOM, all_pairs(0, 1, 4) + all_pairs(2, 3, 5))


@pytest.mark.parametrize('flip', [False, True])
def test_with_no_known_place_the_frame_is_by_convention(flip):
    moved = (np.array(ROOM) @ [1, 1j] * np.exp(2j) + 30).view(float).reshape(-1, 2)
    points = Surveyed(moved, FULL, flip=flip).points
    np.testing.assert_allclose(points, np.multiply(ROOM, [1, -1 if flip else 1]), atol=0.01)


@pytest.mark.parametrize('mirror', [1, -1])
def test_three_known_places_fix_the_frame_and_two_leave_the_mirror_image(mirror):
    points = np.multiply(ROOM, [1, mirror]) + np.array([5e5, 4e6])
    run = Surveyed(points, FULL, [0.3] * 15, known=(1, 3, 4))
    assert run.rms < 0.02 and not run.result.framed.convention
    assert run.result.position_errors[[1, 3, 4]].tolist() == [0, 0, 0]
    both = [Surveyed(points, FULL, known=(1, 3), flip=flip) for flip in (False, True)]
    assert min(run.rms for run in both) < 0.01 and all(run.result.framed.convention for run in both)
