"""Changing a setting never makes a held range say more than it did."""

import math

import pytest
from base_case import RANGES, TARGET, Rig, holds


def test_a_narrower_bound_applies_to_new_ranges_only():
    creeping = {'max_speed': 1e-12}  # or the regions from before would count too
    rig = Rig(creeping | {'noise.max': 0.5})
    rig.round({name: distance + 0.45 for name, distance in RANGES.items()})
    rig.change({'noise.max': 0.1})
    assert holds(rig.update().region, TARGET)
    assert rig.round().region.size == pytest.approx(Rig(creeping).round().region.size)


def test_moving_a_fixed_anchor_discards_its_range():
    rig = Rig()
    rig.round()
    rig.change({'anchors.B.position': [20.0, 0.0]})
    estimate = rig.update()
    assert estimate.used == list('ACD') and holds(estimate.region, TARGET)


def test_a_lower_speed_applies_from_the_change_onward():
    rig = Rig({'max_speed': 2.0})
    rig.round()
    rig.wait(0.9)
    rig.change({'max_speed': 0.0})
    rig.wait(60)
    region = rig.update().region
    assert holds(region, (4.8, 2.0)) and region.radius < 3


def test_a_lower_speed_does_not_apply_to_ranges_measured_before_it():
    rig = Rig({'max_speed': 2.0, 'input.delay': 0.3})
    rig.change({'max_speed': 0.0})  # the target has just stopped, half a metre on
    assert holds(rig.round().region, (TARGET[0] + 0.5, TARGET[1]))


@pytest.mark.parametrize(
    'change', [{'workspace.z': [0, 0.1]}, {'input.tag_value': 8}, {'input.scale': 0.001}]
)
def test_ranges_that_may_mean_something_else_are_dropped(change):
    rig = Rig({'workspace.z': [0, 2.5], 'input.tag_value': 7})
    rig.round()
    rig.change(change)
    assert rig.update().region.status == 'NO_DATA'


@pytest.mark.parametrize('name', ['anchor_max_speed', 'anchor_position_error'])
@pytest.mark.parametrize(('old', 'new'), [(0.0, 2.0), (2.0, 0.0)])
def test_a_held_range_keeps_the_wider_bound_on_its_anchor(name, old, new):
    rig = Rig({name: old}, {})
    rig.place('A', (0, 0))
    rig.wait(1)
    rig.send('A', math.dist((2, 0), (12, 0)))
    rig.change({name: new})
    rig.wait(1)
    rig.place('A', (0, 0))
    assert holds(rig.update().region, (12, 0))


@pytest.mark.parametrize(
    'change',
    [
        {'max_outliers': 0},
        {'window.outlier': 'range'},
        {'input.max_latency': 1.0},
        {'input.delay': 0.2},
        {'input.failure_codes': [0]},
        {'smoothing.size': 3, 'smoothing.raw_error': 1},
        {'poses.position_scale': 0.001},
    ],
    ids=lambda change: next(iter(change)),
)
def test_ranges_that_would_become_more_trusted_are_dropped(change):
    rig = Rig({'max_outliers': 1})
    rig.round()
    rig.change(change)
    assert rig.update().region.status == 'NO_DATA'


def test_raising_max_outliers_to_the_count_of_drones_does_not_trust_a_bad_ones_history():
    rig = Rig({'max_outliers': 1, 'anchor_max_speed': 500.0}, {})
    for step in range(6):
        for name, at in (('good', (5.0 * step, -9.0)), ('bad', (5.0 * step, 9.0))):
            rig.wait(0.02)
            rig.place(name, at)
            rig.send(name, math.dist(at, TARGET if name == 'good' else (40, 40)))
    rig.change({'max_outliers': 2})
    assert rig.update().region.status == 'NO_DATA'


def test_an_old_pose_keeps_the_speed_under_which_it_aged():
    rig = Rig({'anchor_max_speed': 2.0}, {})
    rig.place('A', (0, 0))
    rig.wait(1)
    rig.change({'anchor_max_speed': 0.0})
    rig.send('A', math.dist((2, 0), (12, 0)))
    assert holds(rig.update().region, (12, 0))


def test_only_a_change_that_bears_on_ranges_restarts_the_smoothing():
    rig = Rig({'smoothing.size': 3, 'smoothing.raw_error': 2.0})
    size = [rig.round().region.size for _ in range(3)][-1]
    rig.change({'marker_rate': 1.0})
    assert rig.round().region.size == pytest.approx(size)
    rig.change({'noise.max': 0.05})
    assert rig.round().region.size > 10
