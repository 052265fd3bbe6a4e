"""Bad stamps and clocks cost a round of ranges at most, and never give a wrong region."""

import math

import pytest
from base_case import ANCHORS, RANGES, START, STEP, TARGET, Rig, holds, ranges_to

from lfr_localizer.decoding.readings import SECOND

MOVING = {'max_speed': 1.0}


def walk(time):
    """At the full speed, round a circle."""
    angle = (time - START) / SECOND / 2
    return 5 + 2 * math.cos(angle), 4 + 2 * math.sin(angle)


@pytest.mark.parametrize(
    ('stamp_of', 'cause'),
    [
        (lambda time: 0, 'stamp of 0'),
        (lambda time: time - START + 5 * SECOND, 'another clock'),
        (lambda time: time + 10**6 * SECOND, 'another clock'),
        (lambda time: time - SECOND // 2, 'behind the clock'),
        (lambda time: time + SECOND // 2, 'ahead of the clock'),
    ],
)
def test_wrong_stamps_are_named_and_the_target_is_still_followed(stamp_of, cause):
    rig = Rig(MOVING)
    for turn in range(20):
        for name, anchor in ANCHORS.items():
            rig.wait(STEP)
            measured_at = rig.now - SECOND // 20
            rig.send(name, math.dist(walk(measured_at), anchor), stamp_of(measured_at))
            estimate = rig.update()
            assert turn == 0 or holds(estimate.region, walk(estimate.time))
    assert estimate.region.status == 'OK' and estimate.region.size < 3
    assert abs(estimate.time - rig.now) <= SECOND // 10
    assert cause in rig.warnings[0]


@pytest.mark.parametrize('seconds', [-(10**5), -30, 0.9, 30, 10**5])
def test_one_bad_stamp_leaves_no_trace_after_a_round(seconds):
    clean, rig = Rig(MOVING), Rig(MOVING)
    clean.round()
    rig.round()
    rig.send('A', RANGES['A'], rig.now + round(seconds * SECOND))
    rig.update()
    expected, estimate = clean.round(), rig.round()
    assert (estimate.time, estimate.region.size) == (expected.time, expected.region.size)


def test_stamps_slightly_out_of_order_are_used_without_a_reset():
    rig = Rig(MOVING)
    for (name, distance), late in zip(RANGES.items(), (0, 30, 10, 50), strict=True):
        assert rig.send(name, distance, rig.now - late * SECOND // 1000)
    assert rig.update().used == list('ABCD')
    assert not rig.warnings


def test_a_longer_stated_latency_widens_the_region_of_unstamped_ranges():
    quick, slow = (
        Rig(MOVING | {'input.max_latency': latency}).round(stamp=None).region
        for latency in (0.01, 0.5)
    )
    assert holds(slow, (3.5, 2.0)) and not quick.contains((3.5, 2.0))


@pytest.mark.parametrize('length', [0.6, 5, 60])
def test_a_looping_bag_with_a_late_message_recovers_within_a_round(length):
    rig, end = Rig(MOVING), ranges_to((8.0, 6.0))
    rig.wait(length)
    rig.round(end)
    old_stamp, rig.now = rig.now, START
    rig.round({'A': RANGES['A']})
    rig.send('B', end['B'], old_stamp)
    estimate = rig.round()
    assert estimate.time == rig.now and holds(estimate.region, TARGET)
    assert estimate.region.size < 0.3
    assert rig.notices.counts['clock went back'] == 1


def test_latched_poses_outlive_a_clock_that_goes_back():
    rig = Rig(anchors={})
    for name, position in ANCHORS.items():
        rig.place(name, position, stamp=0)
    rig.wait(-100)
    assert holds(rig.round().region, TARGET)


def test_a_stamp_of_0_is_not_believed_early_in_simulated_time():
    rig = Rig(MOVING | {'input.max_latency': 2.0})
    rig.now = 3 * SECOND // 2
    assert rig.round(stamp=0).time == rig.now


def test_ranges_that_flow_over_a_slow_link_are_not_stale():
    rig = Rig(MOVING | {'input.max_latency': 3.0})
    assert rig.round(stamp=rig.now - 2 * SECOND).region.status == 'OK'


def test_a_repeated_pose_never_passes_for_a_new_one():
    rig = Rig({'anchor_max_speed': 1.0}, {})
    for _ in range(4):
        rig.place('A', (0, 0), stamp=START)
        rig.send('A', 10.0)
        rig.wait(2000)
    assert rig.tracker.prepare(rig.now).measurements[0].place.error >= 6000


@pytest.mark.parametrize(('pause', 'lag'), [(600, 0), (0, 300)])
def test_a_pause_or_a_slow_clock_does_not_prolong_a_contradiction(pause, lag):
    rig = Rig()

    def send(ranges):
        return rig.round(ranges, stamp=rig.now - lag * SECOND)

    send(RANGES), send(RANGES)
    rig.wait(pause)
    assert send(RANGES | {'B': 41.0}).region.is_empty
    for _ in range(15):
        estimate = send({name: RANGES[name] for name in 'ACD'})
    assert holds(estimate.region, TARGET)
