"""Odometry and mounted tags: the true pose stays inside, whatever the odometry does."""

import math

import numpy as np
import pytest
from base_case import ANCHORS, Rig, holds
from hypothesis import given, settings
from hypothesis import strategies as st

from lfr_localizer.decoding.readings import Odometry, Reading
from lfr_localizer.errors import InputError

STEP = 0.1
ROBOT = {'max_speed': 1.0, 'max_turn_rate': 2.0, 'odometry.topic': 'odom'}
ROBOT |= {'odometry.position_error': 0.01, 'odometry.path_share': 0.03, 'odometry.yaw_error': 0.02}
ROBOT |= {'odometry.turn_share': 0.05, 'odometry.window': 16, 'odometry.max_age': 2.0}


def turned(vector, angle):
    x, y = vector[:2]
    return np.array(
        [x * math.cos(angle) - y * math.sin(angle), x * math.sin(angle) + y * math.cos(angle)]
    )


class Robot(Rig):
    """Its odometry starts anywhere, and reads `scale` times the path."""

    def __init__(self, changes=None, mounts=None, yaw=0.5, seed=0, scale=1.0):
        self.mounts, self.rng, self.scale = mounts or {}, np.random.default_rng(seed), scale
        tags = {f'tags.{name}.position': list(at) for name, at in self.mounts.items()}
        super().__init__(ROBOT | tags | (changes or {}))
        self.at, self.yaw, self.count = np.array([5.0, 4.0]), yaw, 0
        self.believed, self.skew = self.rng.uniform(-50, 50, 2), self.rng.uniform(-4, 4)

    def step(self, speed=0.8, rate=0.3, odometry=lambda pose: pose, error=0.0, ranging=True):
        self.wait(STEP)
        move = turned((speed * STEP, 0), self.yaw)
        self.at, self.yaw, self.count = self.at + move, self.yaw + rate * STEP, self.count + 1
        self.believed += self.scale * turned(move, self.skew)
        pose = Odometry(
            (*self.believed, 0), math.remainder(self.yaw + self.skew, math.tau), self.now
        )
        if pose := odometry(pose):
            self.tracker.add(pose, self.now)
        name = 'ABCD'[self.count % 4]
        for tag, mount in (self.mounts or {'': (0, 0)}).items() if ranging else ():
            distance = math.dist(self.at + turned(mount, self.yaw), ANCHORS[name])
            noise = 0.0999 * self.rng.choice([-1, 0, 1]) + error
            self.tracker.add(Reading(name, distance + noise, self.now, tag=tag), self.now)
        return self.update()

    def is_held(self, estimate):
        heading = estimate.heading
        return (
            holds(estimate.region, self.at)
            and holds(estimate.region, estimate.guess)
            and heading.holds(self.yaw)
            and heading.holds(heading.guess)
        )

    def drive(self, steps, **how):
        for _ in range(steps):
            estimate = self.step(**how)
            assert self.is_held(estimate)
        return estimate


@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 2**32),
    yaw=st.sampled_from([math.pi, -3.1, 3.0, 0.0, 1.7]),
    tags=st.integers(0, 3),
    scale=st.sampled_from([0.9709, 1.0309]),
    losses=st.sampled_from([0.0, 0.0, 0.5, 1.0]),
)
def test_any_path_heading_mounting_and_odometry_error_is_held(seed, yaw, tags, scale, losses):
    rng = np.random.default_rng(seed)
    mounts = {f't{index}': rng.uniform(-0.6, 0.6, 2) for index in range(tags)}
    robot = Robot({'odometry.max_gap': 0.15}, mounts, yaw, seed, scale)
    for _ in range(6):
        speed, rate = rng.choice([-0.99, 0, 0.99]), rng.choice([-1.99, 0, 0.2, 1.99])
        robot.drive(
            3, speed=speed, rate=rate, odometry=lambda p: p if rng.uniform() >= losses else None
        )


def test_driving_finds_the_heading_across_pi_and_shrinks_the_region():
    with_odometry = Robot(yaw=math.pi).drive(24, rate=0.0)
    without = Robot(yaw=math.pi).drive(24, rate=0.0, odometry=lambda _: None)
    ((low, high),) = with_odometry.heading.intervals
    assert low < math.pi < high < low + 0.4 and abs(with_odometry.heading.guess) > 3.05
    assert with_odometry.region.size < without.region.size / 3


def test_standing_still_one_tag_gives_no_heading_and_two_do():
    one = Robot(mounts={'a': (0.3, 0)}).drive(8, speed=0, rate=0)
    two = Robot(mounts={'a': (0.4, 0), 'b': (-0.4, 0)}).drive(8, speed=0, rate=0)
    assert one.heading.width == pytest.approx(math.tau) and two.heading.width < 0.8


@pytest.mark.parametrize(
    'fault',
    [
        lambda pose: None,
        lambda pose: pose._replace(stamp=pose.stamp - 800_000_000),
        lambda pose: pose._replace(position=(pose.position[0] + 3, *pose.position[1:])),
        lambda pose: pose._replace(yaw=math.nan),
    ],
    ids=['stops', 'late', 'jumps', 'nan'],
)
def test_faulty_odometry_falls_back_to_the_speed_with_one_warning(fault):
    robot = Robot()
    robot.drive(10)
    robot.drive(12, odometry=fault)
    assert len(robot.warnings) == 1 and 'odometry' in robot.warnings[0]
    assert robot.drive(28).region.size < 0.05


@pytest.mark.parametrize('start', [(0.0, 0.0), (0.1, 0.0)], ids=['reset', 'turned'])
def test_odometry_that_starts_again_close_by_is_not_taken_for_motion(start):
    robot = Robot(yaw=0.0)
    robot.believed, robot.skew = np.array([-0.7, 0.0]), 0.0
    robot.drive(10, rate=0)
    robot.skew = 2.0 * any(start)
    robot.believed = start - turned((0.08, 0), robot.skew)
    robot.drive(
        12, rate=0, odometry=lambda p: p._replace(position=np.round(p.position, 9).tolist())
    )
    assert len(robot.warnings) == 1 and 'jumped, or been reset' in robot.warnings[0]


def test_a_carried_robot_recovers_within_one_window():
    robot = Robot()
    robot.drive(20)
    for _ in range(8):
        robot.at += (0.0, 0.09)
        robot.step(speed=0, rate=0)
    for _ in range(21):
        estimate = robot.step()
    assert robot.is_held(estimate)


def test_odometry_keeps_the_region_small_while_no_range_comes():
    robot = Robot({'odometry.max_age': 5.0})
    robot.drive(20)
    for _ in range(11):
        robot.step(ranging=False)
    estimate = robot.drive(14, ranging=False)
    assert estimate.region.status == 'STALE' and estimate.region.radius < 1.0


def test_carried_ranges_may_have_a_narrower_bound_that_some_break():
    robot = Robot({'noise.max': 1.0, 'odometry.noise': [-0.1, 0.1], 'odometry.max_spikes': 3})
    for _ in range(4):
        robot.drive(1, error=0.8)
        estimate = robot.drive(6)
    assert estimate.region.size < 0.4


def test_a_range_from_an_unlisted_tag_is_skipped():
    robot = Robot(mounts={'a': (0.4, 0), 'b': (-0.4, 0)})
    assert robot.tracker.add(Reading('A', 3.0, robot.now, tag='c'), robot.now) is None
    assert robot.notices.counts == {'unknown tag': 1}


@pytest.mark.parametrize('name', ['odometry.position_error', 'odometry.yaw_error', 'max_turn_rate'])
def test_odometry_needs_its_bounds(name):
    with pytest.raises(InputError, match=f'{name} is not set'):
        Robot({name: None})
