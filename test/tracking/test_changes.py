"""Changing a setting never makes a held range say more than it did."""

import math

import pytest
from base_case import RANGES, TARGET, Rig, holds


def test_a_narrower_bound_applies_to_new_ranges_only():
    rig = Rig({'noise.max': 0.5})
    rig.round({name: distance + 0.45 for name, distance in RANGES.items()})
    rig.change({'noise.max': 0.1})
    assert holds(rig.update().region, TARGET)
    assert rig.round().region.size == pytest.approx(Rig().round().region.size)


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
