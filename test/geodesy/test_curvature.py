"""The bounds for a curved Earth hold at their very edges, with no noise to hide behind."""

import itertools
import math

import numpy as np
import pytest

from lfr_localizer.geodesy.curvature import flatten, most_lean, walls
from lfr_localizer.geodesy.frame import frame_at

FRAMES = [frame_at(0.01, 9.0), frame_at(46.5, 8.0), frame_at(-80.0, 40.0)]
every_frame = pytest.mark.parametrize('frame', FRAMES, ids=['equator', 'alps', 'antarctic'])
BEARINGS = np.arange(8) * np.pi / 4
COMPASS = np.column_stack([np.cos(BEARINGS), np.sin(BEARINGS)])


@every_frame
@pytest.mark.parametrize('slack', [0.0, 0.2])
def test_the_flat_distance_is_within_its_ratios_of_the_chord(frame, slack):
    cases = itertools.product(
        [(0, 0), (4e4, -7e4), (1e5, 0)],  # the last has an anchor at the datum
        [30, 2e3, 1e5],
        [-4000, 0, 3000],
        [(0, 0), (-500, 0), (-100, 4000)],
    )
    for place, distance, anchor_altitude, (low, high) in cases:
        anchors = frame.at_altitude(place + distance * COMPASS, anchor_altitude)
        for altitude in (low, (low + high) / 2, high):
            chords = np.linalg.norm(anchors - frame.at_altitude(place, altitude), axis=1)
            flat = flatten(frame, anchors, np.outer([1 - slack, 1 + slack], chords), low, high)
            distances = np.linalg.norm(flat.anchors - (*place, altitude), axis=1)
            least, greatest = flat.ratios * chords
            assert (least - flat.errors <= distances).all()
            assert (distances <= greatest + flat.errors).all()
            assert (greatest - least <= 0.002 * chords).all()


@every_frame
@pytest.mark.parametrize('corner', [(-500, -500), (3e4, -1e4), (-2e5, 1e5), (9e5, -500)])
@pytest.mark.parametrize('side', [0.0, 1e3, 5e4])
def test_the_walls_hold_the_floor_and_the_ceiling_closely(frame, corner, side):
    lower = np.array([*corner, 0.0])
    floor, ceiling = walls(frame, lower, lower + side, -20.0, 100.0)
    points = np.add(corner, side * np.mgrid[0:1:21j, 0:1:21j].reshape(2, -1).T)
    lowest = frame.at_altitude(points, -20.0)[:, 2].min()
    highest = frame.at_altitude(points, 100.0)[:, 2].max()
    # `at_altitude` is good to a micrometre, and the walls must allow for that.
    assert lowest - 0.01 < floor < lowest - 1e-6
    assert highest + 1e-6 < ceiling < highest + 0.1 + 1e-4 * side


def test_a_box_without_end_has_no_floor():
    assert walls(FRAMES[0], np.full(3, -np.inf), np.full(3, np.inf), 0.0, 5.0) == (-math.inf, 5.0)


@every_frame
@pytest.mark.parametrize('distance', [1e3, 1e5])
def test_no_vertical_leans_more_than_is_allowed_for(frame, distance):
    for dip in (
        0.0,
        distance / 6.335e6,
        0.5,
    ):  # below the horizon, the verticals are closer together
        points = distance * np.insert(math.cos(dip) * COMPASS, 2, -math.sin(dip), axis=1)
        _, up = frame.verticals(points)
        leans = np.arcsin(np.hypot(up[:, 0], up[:, 1]))
        assert 0.8 * most_lean(distance) < leans.max() <= most_lean(distance)
