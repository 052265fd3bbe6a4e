"""The search: one moving anchor supplies many ranges."""

import math
import random

import pytest
from base_case import Rig, holds

from lfr_localizer.scenarios import SCENARIOS

BEACON = (5.0, 32.0)
SEARCH = {'noise.min': -1, 'noise.max': 2, 'workspace.z': [0, 0.5], 'anchor_max_speed': 8.5}


def fly(rig, seconds, spikes=()):
    """Yield the estimate after each of four ranges a second."""
    rng, scenario = random.Random(0), SCENARIOS['search']
    for step in range(4 * seconds):
        rig.wait(0.25)
        drone = scenario.anchors(step / 4)['drone']
        rig.place('drone', drone)
        error = 30.0 if step in spikes else rng.uniform(-1, 2)
        rig.send('drone', math.dist(drone, (*BEACON, 0)) + error)
        yield rig.update()


def test_the_region_shrinks_from_a_ring_to_two_blobs_to_one():
    regions = [estimate.region for estimate in fly(Rig(SEARCH, {}), 14)]
    assert all(holds(region, BEACON) for region in regions)
    ring, pair, blob = regions[0], regions[23], regions[-1]
    assert len(ring.parts) > 4 and not any(part.contains((-25, 0)) for part in ring.parts)
    assert len(pair.parts) == 2 and holds(pair, (5.0, -32.0))
    assert len(blob.parts) == 1 and blob.size < 3


def test_a_long_search_keeps_a_bounded_window_and_stays_tight():
    rig = Rig(SEARCH | {'window.size': 10}, {})
    *_, estimate = fly(rig, 150)
    assert len(rig.tracker.prepare(rig.now).measurements) == 11
    assert holds(estimate.region, BEACON) and estimate.region.size < 1


def test_each_range_of_a_lone_anchor_is_one_outlier_and_leaves_once_suspected():
    estimates = list(fly(Rig(SEARCH | {'max_outliers': 1}, {}), 30, spikes=(40, 60, 80)))
    assert all(holds(estimate.region, BEACON) for estimate in estimates[10:])
    assert [index for index, each in enumerate(estimates) if each.suspected] == [40, 60, 80]


def test_an_outlier_may_be_a_whole_anchor_with_all_its_ranges():
    rig = Rig({'max_outliers': 1, 'anchor_max_speed': 5.0}, {})
    for step in range(12):
        rig.wait(0.5)
        for index, name in enumerate('ABCD'):
            turn = index * math.pi / 2 + step / 10
            at = (20 * math.cos(turn), 20 * math.sin(turn))
            rig.place(name, at)
            rig.send(name, math.dist(at, (1, 2)) + 4 * (name == 'C'))
    estimate = rig.update()
    assert holds(estimate.region, (1, 2)) and estimate.suspected == ('C',)


def test_a_spike_that_is_not_allowed_for_does_not_poison_the_search():
    estimates = list(fly(Rig(SEARCH, {}), 14, spikes=(40,)))
    assert estimates[40].region.status == 'INCONSISTENT'
    assert all(holds(estimate.region, BEACON) for estimate in estimates[41:])


@pytest.mark.parametrize(('speed', 'warned'), [(2.0, True), (8.5, False)])
def test_an_anchor_that_outruns_its_stated_speed_is_warned_about(speed, warned):
    rig = Rig(SEARCH | {'anchor_max_speed': speed}, {})
    list(fly(rig, 2))
    assert any('anchor_max_speed' in warning for warning in rig.warnings) == warned


def test_one_of_two_drones_may_be_wrong_throughout():
    rig = Rig({'max_outliers': 1, 'anchor_max_speed': 20.0}, {})
    for step in range(6):
        rig.wait(1)
        for name, side in (('good', 1), ('bad', -1)):
            at = (20 * side * math.cos(step / 2), 20 * math.sin(step / 2))
            rig.place(name, at)
            rig.send(name, math.dist(at, (1, 2)) + 5 * (name == 'bad'))
    assert holds(rig.update().region, (1, 2))
