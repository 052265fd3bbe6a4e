"""Calibrating a vehicle with odometry, and a trolley with tags."""

import math

import numpy as np
import pytest
from base_case import ANCHORS, positions

from lfr_localizer.calibration.calibrate import calibrate
from lfr_localizer.decoding.readings import SECOND, Odometry, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices
from lfr_localizer.offline.replay import replay
from lfr_localizer.settings.parameters import parse

QUIET = Notices(lambda _: None)
FIELD = {name: (8 * x, 8 * y) for name, (x, y) in ANCHORS.items()}
MOUNTS = {'front': 0.4 + 0.1j, 'back': -0.4}


def path(time, size):
    """A figure of eight, as a complex number."""
    angle = time / SECOND / 10
    return size * complex(5 + 3 * math.sin(angle), 4 + 1.2 * math.sin(2 * angle))


def yaw(time):
    return float(np.angle(path(time + 1000, 1) - path(time, 1)))


def truth_of(size):
    return lambda time: (path(time, size).real, path(time, size).imag, 0.0)


def vehicle(start, seconds, odometry=True):
    """Up to 3 m/s, with 4 ranges a second. Its odometry reads 2 % long, and its yaw drifts."""
    rng, events, believed = np.random.default_rng(start), [], 7j
    for step in range(8 * start, 8 * (start + seconds)):
        time, skew = step * SECOND // 8, 2 + step / 4000
        believed += 1.02 * (path(time, 8) - path(time - SECOND // 8, 8)) * np.exp(1j * skew)
        if odometry:
            events.append(
                (time, Odometry((believed.real, believed.imag, 0), yaw(time) + skew, time))
            )
        if step % 2:
            name = 'ABCD'[step // 2 % 4]
            distance = abs(path(time, 8) - complex(*FIELD[name])) + rng.normal(0, 0.4)
            events.append((time, Reading(name, distance, time)))
    return events


def trolley():
    rng, events = np.random.default_rng(0), []
    for time in range(0, 30 * SECOND, SECOND // 2):
        for tag, mount in MOUNTS.items():
            antenna = path(time, 1) + mount * np.exp(1j * yaw(time))
            for name, at in ANCHORS.items():
                error = 0.2 * (tag == 'front') + rng.uniform(-0.03, 0.03)
                events.append(
                    (time, Reading(name, abs(antenna - complex(*at)) + error, time, tag=tag))
                )
    return events


def test_odometry_shrinks_a_vehicles_regions_and_gives_a_heading_that_the_truth_lacks():
    given = positions(FIELD)
    scores = []
    for odometry in (True, False):
        log = vehicle(0, 100, odometry)
        values = calibrate(log, truth_of(8), given, QUIET, keep_positions=True).values
        unseen = vehicle(100, 30, odometry)
        scores.append(replay(unseen, parse(values), QUIET, truth_of(8), true_yaw=yaw))
    robot, antenna = scores
    assert robot.held == robot.heading.held == 120
    assert robot.sizes.quantile(0.5) < antenna.sizes.quantile(0.5) / 3
    assert robot.heading.widths.quantile(0.5) < 45


def test_tags_get_offsets_of_their_own_and_need_the_true_yaw():
    given = positions(ANCHORS)
    given |= {f'tags.{tag}.position': [at.real, at.imag] for tag, at in MOUNTS.items()}
    with pytest.raises(InputError, match="the truth's yaw"):
        calibrate(trolley(), truth_of(1), given, QUIET, keep_positions=True)
    result = calibrate(trolley(), truth_of(1), given, QUIET, keep_positions=True, true_yaw=yaw)
    settings = parse(result.values)
    offsets = [settings.tags[tag].range_offset for tag in MOUNTS]
    assert offsets[0] - offsets[1] == pytest.approx(0.2, abs=0.01)
    score = replay(trolley(), settings, QUIET, truth_of(1), true_yaw=yaw)
    assert score.held == score.heading.held == 60 and score.heading.widths.quantile(0.5) < 35


def test_odometry_on_another_clock_is_refused():
    log = [
        *vehicle(0, 30, odometry=False),
        *(e for e in vehicle(50, 5) if isinstance(e[1], Odometry)),
    ]
    with pytest.raises(InputError, match='the odometry is missing'):
        calibrate(log, truth_of(8), positions(FIELD), QUIET, keep_positions=True)
