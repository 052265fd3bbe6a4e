"""Smoothing and the delay keep the promise, from the first range on and through any fault."""

import math

import numpy as np
import pytest
from base_case import ANCHORS, RANGES, START, TARGET, Rig, holds, ranges_to
from hypothesis import given, settings
from hypothesis import strategies as st

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError

SMOOTHED = {'smoothing.size': 7, 'smoothing.raw_error': 3.0, 'smoothing.scatter': 0.03}
JOINT = {'noise.min': None, 'noise.max': None, 'noise.anchors': list(ANCHORS)}
JOINT['noise.shape'] = (0.01 * np.eye(4)).ravel().tolist()
both_noises = pytest.mark.parametrize('noise', [{}, JOINT], ids=['intervals', 'ellipsoid'])


def settled(changes):
    rig = Rig(SMOOTHED | changes)
    return rig, [rig.round() for _ in range(7)][-1]


@both_noises
def test_ranges_have_the_wider_bound_until_there_are_enough(noise):
    rig = Rig(SMOOTHED | noise)
    assert holds(rig.round(RANGES | {'A': RANGES['A'] + 2.9}).region, TARGET)
    sizes = [rig.round().region.size for _ in range(6)]
    assert min(sizes[:-1]) > 10 and sizes[-1] < 0.05


@both_noises
def test_a_run_of_spikes_is_left_out(noise):
    rig, before = settled(noise)
    for _ in range(3):
        region = rig.round(RANGES | {'B': 41.0}).region
        assert holds(region, TARGET) and region.size == pytest.approx(before.region.size, rel=0.01)


@both_noises
def test_a_gap_starts_the_smoothing_afresh(noise):
    rig, _ = settled(noise | {'max_speed': 2.0})
    rig.wait(2)
    assert holds(rig.round(ranges_to((6.5, 3.0))).region, (6.5, 3.0))


@both_noises
@pytest.mark.parametrize('error', [0.15, 1.0, 30.0])
def test_any_fault_is_gone_after_one_window(noise, error):
    rig, before = settled(noise)
    for _ in range(20):
        rig.round({name: distance + error * (name in 'AB') for name, distance in RANGES.items()})
    region = [rig.round().region for _ in range(7)][-1]
    assert holds(region, TARGET) and region.size == pytest.approx(before.region.size)


def test_the_wrong_range_of_an_anchor_that_falls_silent_leaves_too():
    rig = Rig(SMOOTHED | {'smoothing.max_gap': 0.2})
    regions = [rig.round(RANGES | {'D': RANGES['D'] + 0.15}).region for _ in range(7)]
    assert not regions[-1].is_empty and not holds(regions[-1], TARGET)
    others = {name: RANGES[name] for name in 'ABC'}
    assert holds([rig.round(others) for _ in range(20)][-1].region, TARGET)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(seed=st.integers(0, 2**32), delay=st.sampled_from([-0.3, 0.0, 0.4]), joint=st.booleans())
def test_a_delayed_walk_with_spikes_and_losses_is_held_at_each_stamp(seed, delay, joint):
    rng = np.random.default_rng(seed)
    rig = Rig(SMOOTHED | (JOINT if joint else {}))
    rig.change({'max_speed': 1.0, 'input.delay': delay})
    heading = rng.uniform(0, 2 * math.pi)

    def at(time):
        metres = 0.999 * (time - START) / SECOND
        return 5 + metres * math.cos(heading), 4 + metres * math.sin(heading)

    for step in range(80):
        rig.wait(0.01 + 0.8 * (rng.uniform() < 0.02))
        name, measured = 'ABCD'[step % 4], rig.now - round(delay * SECOND)
        if step and rng.uniform() < 0.1:
            continue
        error = rng.uniform(-0.02, 0.02) + 2.5 * (step % 17 == 0)
        rig.send(name, math.dist(at(measured), ANCHORS[name]) + error)
        estimate = rig.update()
        assert estimate.time == measured and holds(estimate.region, at(measured))


def test_smoothing_needs_a_bound_for_raw_ranges():
    with pytest.raises(InputError, match=r'smoothing\.raw_error is not set'):
        Rig({'smoothing.size': 5})


def test_a_failure_code_is_skipped_even_in_float32():
    rig = Rig({'input.failure_codes': [65.535]})
    rig.round()
    assert holds(rig.round(RANGES | {'C': float(np.float32(65.535))}).region, TARGET)
    assert rig.notices.counts == {'failure code': 1}
