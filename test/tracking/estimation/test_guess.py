import math

import numpy as np
import pytest
from base_case import ANCHORS, RANGES, TARGET, Rig, estimate_of, holds, ranges_to


@pytest.mark.parametrize(
    'anchors',
    [{'A': (0, 0)}, {'A': (0, 0), 'B': (5, 0), 'C': (10, 0)}, ANCHORS],
    ids=['ring', 'mirror pair', 'room'],
)
def test_the_guess_is_inside_a_part_and_explains_the_ranges(anchors):
    estimate = estimate_of(anchors=anchors)
    assert holds(estimate.region, estimate.guess)
    assert ranges_to(estimate.guess, anchors) == pytest.approx(ranges_to(TARGET, anchors), abs=0.01)


def test_a_wrong_anchor_does_not_pull_the_guess():
    estimate = Rig({'max_outliers': 1}).round(RANGES | {'B': 9.0})
    assert estimate.guess == pytest.approx(TARGET, abs=0.01)


def test_the_guess_averages_noise_and_does_not_lag():
    rig, rng, errors = Rig({'max_speed': 1.0}), np.random.default_rng(0), []
    for step in range(200):
        rig.wait(0.01)
        name, at = 'ABCD'[step % 4], (3 + step / 101, 2.0)
        rig.send(name, math.dist(at, ANCHORS[name]) + rng.uniform(-0.1, 0.1))
        errors.append(rig.update().guess - at)
    assert np.abs(np.mean(errors[50:], axis=0)).max() < 0.02 and np.std(errors[50:]) < 0.05


def test_there_is_no_guess_without_a_region():
    assert Rig().round(RANGES | {'B': 41.0}).guess is None
