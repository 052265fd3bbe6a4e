"""What can be changed while the node runs."""

import pytest
from base_case import PARAMETERS, RANGES, TARGET
from lfr_localizer_msgs.msg import Bounds
from rcl_interfaces.srv import GetParameters
from records import bounds_hold
from std_srvs.srv import Trigger


def test_bounds_can_be_widened_and_anchors_added(probe):
    probe.start()
    before = probe.region().region.size
    assert probe.set({'noise.min': -0.2, 'noise.max': 0.2}).successful
    assert probe.region().region.size == pytest.approx(4 * before, rel=0.1)
    assert probe.set({'anchors.E.position': [3.0, 7.0]}).successful
    assert bounds_hold(probe.region(RANGES | {'E': 5.0}), TARGET)


def test_a_bad_change_is_rejected_whole(probe):
    probe.start()
    before = probe.region().region.size
    for bad in ({'noise.min': 0.9}, {'frame_id': 'a'}, {'input.range': 'x'}, {'noise.mx': 1.0}):
        result = probe.set({'noise.max': 0.5} | bad)
        assert not result.successful and next(iter(bad)) in result.reason
    (value,) = probe.call(GetParameters, 'get_parameters', names=['noise.max']).values
    assert value.double_value == PARAMETERS['noise.max']
    assert probe.region().region.size == pytest.approx(before)


def test_a_reset_forgets_the_target(probe):
    probe.start()
    probe.region()
    probe.next(probe.bounds, lambda bounds: bounds.status == Bounds.STALE)
    assert probe.call(Trigger, 'reset').success
    forgotten = probe.next(probe.bounds, lambda bounds: bounds.status == Bounds.NO_DATA)
    assert not forgotten.parts and not bounds_hold(forgotten, TARGET)
    assert bounds_hold(probe.region(), TARGET)
