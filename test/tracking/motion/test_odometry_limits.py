"""Odometry is trusted no further than its stated bounds reach."""

import math

import pytest
from base_case import ANCHORS, Rig, holds

from lfr_localizer.decoding.readings import SECOND, Odometry, Reading

ROBOT = {'noise.min': -0.05, 'noise.max': 0.05, 'max_speed': 1.0, 'max_turn_rate': 1.0}
ROBOT |= {'odometry.topic': 'odom', 'odometry.position_error': 0.02, 'odometry.yaw_error': 0.01}
ROBOT |= {'odometry.window': 8, 'odometry.max_age': 2.0}
HALL = {name: (4 * x, 4 * y) for name, (x, y) in ANCHORS.items()}


def run(changes, along, odometry=None, error=lambda t, name: 0.0, steps=40, step=0.1):
    """The robot is at x = along(t), facing along x. Returns the times of failures, and the rig.

    `odometry` gives x, y and yaw, and `error` that of a range. Either may give None for no message.
    """
    rig, failures = Rig(ROBOT | changes, HALL), []
    start = rig.now
    for count in range(1, steps):
        rig.wait(step)
        time, name = count * step, 'ABCD'[count % 4]
        if pose := odometry(time) if odometry else (along(time), 1.0, 0.0):
            rig.tracker.add(Odometry((*pose[:2], 0.0), pose[2], rig.now), rig.now)
        if (extra := error(time, name)) is not None:
            rig.send(name, math.dist((along(time), 15), HALL[name]) + extra)
        estimate = rig.update()
        inside = holds(estimate.region, (along((estimate.time - start) / SECOND), 15))
        if estimate.region.status != 'NO_DATA' and not (inside and estimate.heading.holds(0.0)):
            failures.append(time)
    return failures, rig


def steady(time):
    return 10 + 0.3 * time


@pytest.mark.parametrize('silent', ['D', 'ABCD'])
def test_a_gyro_bias_is_held_long_after_max_age(silent):
    def curving(time):
        return 1 + 15 * math.sin(0.02 * time), 16 - 15 * math.cos(0.02 * time), 0.02 * time

    def error(time, name):
        return None if time > 4 and name in silent else 0.0

    bounds = {'odometry.path_share': 0.02, 'odometry.yaw_drift': 0.02}
    assert not run(bounds, steady, curving, error, steps=120, step=0.4)[0]


def test_a_slip_leaves_with_the_window_though_an_anchor_is_silent():
    failures, _ = run(
        {},
        lambda time: steady(time) + 0.15 * min(max(time - 2, 0), 1),
        lambda time: (steady(time), 1.0, 0.0),
        lambda time, name: None if time > 1.9 and name == 'D' else 0.0,
        steps=90,
    )
    assert failures and max(failures) <= 3 + 2.1


def test_missing_messages_do_not_hide_a_hard_stop():
    def braking(time):
        return 10 + 0.99 * min(time, 1.0)

    def dropping(time):
        return None if 0.79 < time < 1.21 else (braking(time), 1.0, 0.0)

    failures, rig = run({'odometry.window': 64}, braking, dropping, steps=75, step=0.02)
    assert not failures and not rig.warnings


@pytest.mark.parametrize('jump', [(0.2, 0.0), (0.0, 0.2)], ids=['position', 'yaw'])
def test_a_jump_just_beyond_the_speeds_is_not_taken_for_motion(jump):
    def jumping(time):
        (ahead, turn), since = (jump if time > 2.01 else (0, 0)), 0.3 * (time - 2)
        return 5 + ahead + since * math.cos(turn), 1 + since * math.sin(turn), turn

    failures, rig = run({}, steady, jumping)
    assert not failures and len(rig.warnings) == 1 and 'jumped' in rig.warnings[0]


def test_uneven_stamps_at_full_speed_are_no_jump():
    rig = Rig(ROBOT | {'max_speed': 4.0})
    for count in range(10):
        rig.wait(0.02)
        stamp = rig.now - count % 2 * 12_000_000
        rig.tracker.add(Odometry((0.08 * count, 1.0, 0.0), 0.0, stamp), rig.now)
    assert not rig.warnings


@pytest.mark.parametrize('size', [0.13, 5.0])
def test_a_wrong_range_is_one_outlier_though_it_is_carried_too(size):
    def error(time, _):
        return size * (time == 5)

    rule = {'max_outliers': 1, 'window.outlier': 'range', 'odometry.window': 32}
    assert not run(rule, steady, error=error, steps=16, step=0.5)[0]


def test_the_papers_full_method_gives_way_to_the_many_carried_ranges():
    rig = Rig(ROBOT | {'method': 'lfr_full'})
    rig.tracker.add(Odometry((1.0, 1.0, 0.0), 0.0, rig.now), rig.now)
    rig.send('A', 5.0)
    assert rig.tracker.prepare(rig.now).statement.options.method == 'lfr'


def test_unstamped_odometry_with_nan_keeps_the_doubt_in_its_times():
    exact = {'odometry.position_error': 0.005, 'odometry.yaw_error': 0.001, 'max_turn_rate': 0.01}
    rig = Rig(ROBOT | exact | {'odometry.window': 32, 'odometry.max_age': 10.0}, HALL)
    for count in range(1, 50):
        x, name, latency = 5 + 0.099 * count, 'ABCD'[count % 4], (0.099, 0.05, 0, 0.05)[count % 4]
        rig.send(name, math.dist((x, 15), HALL[name]))
        assert holds(rig.update().region, (x, 15))
        rig.wait(latency)
        rig.tracker.add(Odometry((x, 1.0, 0.0), math.nan if count % 4 == 1 else 0.0, None), rig.now)
        rig.wait(0.1 - latency)


def test_the_first_anchor_is_one_outlier_for_all_the_tags():
    rig = Rig({'max_outliers': 1, 'tags.l.position': [0, 0.4], 'tags.r.position': [0, -0.4]}, {})
    rig.place('A', (0, 0))
    for tag in 'lr':
        rig.tracker.add(Reading('A', 3.0, rig.now, tag=tag), rig.now)
    assert rig.update().region.status == 'NO_DATA'
