"""Anchors that a tag has left behind cost nothing."""

import math

import pytest
from base_case import Rig, holds

from lfr_localizer.decoding.readings import Odometry

AISLE = {f'{x}{side}': (x, y) for x in range(0, 100, 5) for side, y in (('L', 0), ('R', 6))}
ODOMETRY = {'odometry.position_error': 0.02, 'odometry.yaw_error': 0.02, 'max_turn_rate': 1}
LIKELIHOOD = {'noise.min': None, 'noise.max': None, 'likelihood.sigma': 0.03, 'likelihood.level': 7}


def ranges_held_at_the_end(values, start):
    """Drive down the aisle at 2 m/s, and hear the nearest four anchors."""
    rig = Rig(values | {'max_speed': 2.1, 'odometry.max_age': 2, 'odometry.window': 32}, AISLE)
    for step in range(5 * start, 5 * 92):
        rig.wait(0.1)
        place = step / 5, 2.0
        if 'max_turn_rate' in values:
            rig.tracker.add(Odometry((*place, 0.0), 0.0, rig.now), rig.now)
        for name in sorted(AISLE, key=lambda name: math.dist(place, AISLE[name]))[:4]:
            rig.send(name, math.dist(place, AISLE[name]))
    job = rig.tracker.prepare(rig.now)
    assert holds(job.solve().estimate.region, place)
    return len(job.measurements)


@pytest.mark.parametrize(
    'values',
    [{}, ODOMETRY, LIKELIHOOD, LIKELIHOOD | ODOMETRY],
    ids=['intervals', 'odometry', 'likelihood', 'both'],
)
def test_a_long_drive_ends_with_as_many_ranges_as_a_short_one(values):
    short = ranges_held_at_the_end(values, start=70)
    assert ranges_held_at_the_end(values, start=0) == pytest.approx(short, rel=0.1)


def test_a_silent_anchor_stays_while_too_few_others_report():
    corners = {name: AISLE[name] for name in ('0L', '0R', '5L', '5R', '10L')}
    rig = Rig({'max_speed': 1}, corners)
    rig.round({name: math.dist((2, 2), at) for name, at in corners.items()})
    rig.wait(60)
    assert len(rig.round({'0L': math.hypot(2, 2)}).used) == 4


def test_a_silent_anchor_stays_while_it_can_tell_a_mirror_image():
    wall = {name: AISLE[name] for name in ('0L', '5L', '10L', '15L')}
    rig = Rig({'max_speed': 1.5}, wall | {'5R': AISLE['5R']})
    rig.send('5R', math.dist((7, 2), AISLE['5R']))
    rig.wait(0.8)
    estimate = rig.round({name: math.dist((7, 2), at) for name, at in wall.items()})
    assert estimate.region.lower[1] > 0
