"""What becomes of map to odom when the heading is vague, or the odometry misbehaves."""

import math
from dataclasses import replace

import numpy as np
import pytest
from base_case import START, estimate_of

from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.ros.node.correction import Correction, YawTransform
from lfr_localizer.tracking.estimation.heading import Heading

ROBOT = {'odometry.position_error': 0.01, 'odometry.yaw_error': 0.01, 'max_turn_rate': 1.0}
BASE = estimate_of(ROBOT | {'max_speed': 1.0})
SHARP, VAGUE = Heading(((2.9, 3.3),), 3.0), Heading(((-math.pi, math.pi),), -1.0)
WHEELS = Odometry((20.0, -7.0, 0.1), -2.5, None, 'odom', 'base_link')


class Robot:
    def __init__(self, heading=SHARP):
        self.correction, self.now = Correction(), START
        self.report(WHEELS)
        self.solve((3.0, 2.0), heading)

    def report(self, odometry, after=0.02):
        self.now += round(after * SECOND)
        self.correction.follow(odometry, self.now, BASE.settings)

    def solve(self, guess, heading, **changes):
        known = {'time': self.now + 1, 'odometry': self.correction.odometry} | changes
        self.correction.adopt(replace(BASE, guess=np.array(guess), heading=heading, **known))

    @property
    def pose(self):
        odometry = self.correction.odometry
        (x, y, _), yaw = self.correction.odom_in_map @ YawTransform(odometry.position, odometry.yaw)
        return pytest.approx((x, y, yaw))


def test_it_waits_for_the_heading_and_then_keeps_it_through_a_standstill():
    robot = Robot(VAGUE)
    assert robot.correction.odom_in_map is None
    robot.solve((3.0, 2.0), SHARP)
    assert robot.pose == (3.0, 2.0, 3.0) and robot.correction.odom_in_map.position[2] == 0
    robot.solve((3.1, 2.0), VAGUE)
    assert robot.pose == (3.1, 2.0, 3.0)


def test_a_remembered_heading_that_is_ruled_out_gives_way():
    robot = Robot()
    robot.solve((3.0, 2.0), Heading(((-1.5, 1.5),), 0.2))
    assert robot.pose == (3.0, 2.0, 0.2)


def test_in_space_the_height_is_corrected_too():
    robot = Robot()
    robot.solve((3.0, 2.0, 1.5), SHARP)
    assert robot.correction.odom_in_map.position[2] == pytest.approx(1.4)


def test_odometry_carries_the_robot_through_a_pause_nan_and_a_contradiction():
    robot = Robot()
    robot.report(WHEELS._replace(yaw=math.nan))
    robot.solve((9.0, 9.0), None)
    robot.solve((9.0, 9.0), SHARP, odometry=None)
    ahead = (20 + math.cos(-2.5), -7 + math.sin(-2.5), 0.1)
    robot.report(WHEELS._replace(position=ahead), after=3.0)
    assert robot.pose == (3 + math.cos(3.0), 2 + math.sin(3.0), 3.0)


@pytest.mark.parametrize(
    ('change', 'after'),
    [
        ({'position': (25.0, -7.0, 0.1)}, 0.02),
        ({'yaw': 0.5}, 0.02),
        ({'frame': 'odom_2', 'position': (20.01, -7.0, 0.1)}, 0.02),
        ({'position': (0.001, 0.0, 0.1), 'yaw': 0.0}, 60.0),
    ],
    ids=['jump', 'spin', 'new frame', 'restart'],
)
def test_the_robot_keeps_its_place_when_odometry_is_reset(change, after):
    robot = Robot()
    before = robot.now
    robot.report(WHEELS._replace(**change), after)
    assert robot.pose == (3.0, 2.0, 3.0)
    robot.solve((3.0, 2.0), SHARP, time=before, odometry=WHEELS)  # it began before the reset
    assert robot.pose == (3.0, 2.0, 3.0)
    robot.solve((3.2, 2.0), SHARP)
    assert robot.pose == (3.2, 2.0, 3.0)
