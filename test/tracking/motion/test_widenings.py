"""Widenings that need a scene of their own, in which the target uses up all of one."""

import cmath
import math

import pytest
from base_case import ANCHORS, Rig, holds

from lfr_localizer.decoding.readings import Odometry, Reading

ORIGIN = {'A': (0.0, 0.0)}
LANE = {'workspace.x': [4.0, 9.0], 'workspace.y': [-0.01, 0.01]}
WHEELS = {
    'odometry.topic': 'odom',
    'odometry.yaw_error': 0.0,
    'max_speed': 1.0,
    'max_turn_rate': 1.0,
}


def ends_at(region, x):
    """Whether it just holds a target that is as far along the lane as it can be."""
    return holds(region, (x, 0.0)) and region.upper[0] < x + 0.01


def test_a_lever_too_short_to_search_over_still_widens_its_shell():
    rig = Rig(LANE | {'tags.t.position': [0.0019, 0.0]}, ORIGIN)
    assert ends_at(rig.round({'A': 5.0}).region, 5.1019)


@pytest.mark.parametrize('noise', [{}, {'noise.cap': 0.5}], ids=['intervals', 'capped'])
def test_the_target_may_leave_at_full_speed_behind_a_spike_that_smoothing_ignores(noise):
    smoothing = {'smoothing.size': 5, 'smoothing.raw_error': 50.0, 'max_speed': 2.0}
    rig = Rig(LANE | smoothing | noise, ORIGIN)
    for distance in (5.0, 5.0, 5.0, 5.0, 40.0):
        rig.wait(0.1)
        rig.send('A', distance)
    assert ends_at(rig.update().region, 5.1 + 2.0 * 0.1 - 1e-3)


def test_a_stale_region_grows_at_full_speed():
    rig = Rig(LANE | {'max_speed': 1.0}, ORIGIN)
    rig.round({'A': 5.0})
    rig.wait(3)
    assert ends_at(rig.update().region, 8.1)


def test_the_target_may_have_kept_its_old_speed_until_that_was_lowered():
    rig = Rig(LANE | {'max_speed': 4.0}, ORIGIN)
    rig.round({'A': 5.0})
    rig.wait(0.5)
    rig.change({'max_speed': 1.0})
    rig.wait(0.25)
    assert ends_at(rig.update().region, 5.1 + 4.0 * 0.5 + 1.0 * 0.25)


def test_coherent_keeps_out_the_same_ball_whatever_the_scale():
    values = {'coherent': True, 'noise.min': -0.5, 'range_scale_error': 0.1}
    lane = {'workspace.x': [0.0, 0.6], 'workspace.y': [0.0, 0.0]}
    # The second anchor shows that the scale is its least.
    rig = Rig(values | lane, ORIGIN | {'B': (1000.0, 0.0)})
    region = rig.round({'A': 0.9 * 0.501, 'B': 0.9 * 999.499 - 0.5}).region
    assert holds(region, (0.501, 0.0))


def test_a_tag_may_have_swung_along_the_whole_chord_since_its_range():
    mounts, turn = {'front': 0.5 + 0j, 'back': -0.5 + 0j}, 0.4
    earlier = mounts['front'] * cmath.exp(-1j * turn)
    along_chord = 100 * (mounts['front'] - earlier)
    anchors = ANCHORS | {'E': (along_chord.real + 0.5, along_chord.imag)}
    values = {f'tags.{tag}.position': [at.real, at.imag] for tag, at in mounts.items()}
    rig = Rig(values | {'noise.min': -1e-3, 'noise.max': 1e-3, 'max_turn_rate': 1.0}, anchors)

    def send(name, tag, antenna):
        distance = abs(antenna - complex(*anchors[name]))
        rig.tracker.add(Reading(name, distance, rig.now, tag=tag), rig.now)

    send('E', 'front', earlier)
    rig.wait(turn)
    for tag, antenna in mounts.items():
        for name in 'BCD':
            send(name, tag, antenna)
    estimate = rig.update()
    assert holds(estimate.region, (0, 0)) and estimate.heading.holds(0)
    assert estimate.heading.width < 0.02


def test_a_turn_that_odometry_missed_swings_the_whole_path_before_it():
    rig = Rig(WHEELS | {'odometry.position_error': 0.0})
    position, yaw, odometer = 1 + 1j, 0.0, 0.0
    for step in range(60):
        if step == 50:  # it turns on the spot while the odometry is away
            rig.wait(0.6)
            yaw = 0.6
        rig.wait(0.1)
        position, odometer = position + 0.099 * cmath.exp(1j * yaw), odometer + 0.099
        rig.tracker.add(Odometry((odometer, 9.0, 0.0), 0.0, rig.now), rig.now)
        name = 'ABCD'[step % 4]
        rig.send(name, abs(position - complex(*ANCHORS[name])))
    estimate = rig.update()
    assert holds(estimate.region, (position.real, position.imag)) and estimate.heading.holds(yaw)


@pytest.mark.parametrize(('period', 'max_age', 'steps'), [(0.4, 1.0, 25), (0.07, 10.0, 285)])
def test_dead_reckoning_allows_for_stretches_that_end_only_at_messages(period, max_age, steps):
    """The wheels report no motion, and slip by `position_error` in every stretch."""
    rig = Rig(LANE | WHEELS | {'odometry.position_error': 0.1, 'odometry.max_age': max_age}, ORIGIN)
    still = Odometry((9.0, 9.0, 0.0), 0.0, None)
    rig.tracker.add(still._replace(stamp=rig.now), rig.now)
    rig.send('A', 5.0)
    for _ in range(steps):
        rig.wait(period)
        rig.tracker.add(still._replace(stamp=rig.now), rig.now)
    stretches = math.ceil(steps / math.floor(max_age / period))
    region = rig.update().region
    assert holds(region, (5.1 + 0.1 * stretches, 0.0)) and region.upper[0] < 5.1 + 0.15 * stretches
