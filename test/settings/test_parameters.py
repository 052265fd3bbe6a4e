import math
import re

import pytest
from base_case import BOUNDS, PARAMETERS, positions

from lfr_localizer.errors import InputError
from lfr_localizer.settings.parameters import parse

JOINT = {'noise.min': None, 'noise.max': None, 'noise.anchors': list('ABCD')}


@pytest.mark.parametrize(
    ('changes', 'complaint'),
    [
        ({'noise.min': None}, 'noise.min is not set'),
        ({'noise.max': None}, 'noise.max is not set'),
        ({'max_speed': None}, 'max_speed is not set'),
        ({'max_speed': -1}, 'max_speed must be a number from 0'),
        ({'max_speed': math.nan}, 'max_speed must be a number'),
        ({'max_speed': 'fast'}, 'max_speed must be a number'),
        ({'max_speed': True}, 'max_speed must be a number'),
        ({'max_sped': 1}, 'did you mean max_speed?'),
        ({'noise.min': 0.2}, 'noise.min must not exceed noise.max'),
        ({'anchors.A.noise.max': -0.2}, 'anchors.A.noise.min must not exceed'),
        ({'anchors.A.postion': [1, 2]}, 'did you mean anchors.A.position?'),
        ({'anchors.A.position': [1]}, 'anchors.A.position must be a list of 2 or 3'),
        ({'anchors.A.position': [0, 0, 2]}, 'workspace.z is not set'),
        ({'anchors.A.pose_topic': 'a'}, 'anchors.A takes only one of'),
        ({'dimension': 3}, 'anchors.A.position must be [x, y, z]'),
        ({'dimension': 2.5}, 'dimension must be a whole number'),
        ({'method': 'ekf'}, 'method must be one of lfr, lfr_full, sdp'),
        ({'refine': 'maybe'}, 'refine must be true or false'),
        ({'workspace.x': [2, 1]}, 'workspace.x must be [low, high]'),
        ({'directions': 257}, 'directions must be a whole number from 4 to 256'),
        ({'directions': [1, 0, 0, 0]}, 'directions must not hold a zero vector'),
        ({'geo.datum': [100, 0]}, 'geo.datum must be [latitude, longitude]'),
        (JOINT | {'noise.shape': [1.0] * 9}, 'noise.shape must hold 16 numbers'),
        (JOINT | {'noise.shape': [1.0] * 16}, 'noise.shape must be positive definite'),
        (positions({index: (index, 0) for index in range(253)}), 'takes at most 256'),
        (positions({n: (n, 0) for n in range(7)}) | {'method': 'lfr_full'}, 'use method lfr'),
    ],
)
def test_a_bad_parameter_is_named_in_one_line(changes, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)) as caught:
        parse(PARAMETERS | changes)
    assert '\n' not in str(caught.value)


def test_integers_serve_as_numbers():
    settings = parse(BOUNDS | {'anchors.A.position': [10, 0], 'max_speed': 1})
    assert (settings.anchors['A'].position, settings.max_speed) == ((10.0, 0.0), 1.0)


def test_ids_stay_as_typed():
    ids = ['0123', '0x6A23', '1151', '12E4', 'dock.left']
    assert list(parse(BOUNDS | positions(dict.fromkeys(ids, (0, 0)))).anchors) == ids


def test_ids_that_ros_read_as_numbers_are_restored():
    values = {'max_speed': 0, 'noise.shape': [1, 0, 0, 1], 'noise.anchors': [0o123, 0x6A23]}
    settings = parse(values | positions({'0123': (0, 0), '0x6A23': (1, 0)}))
    assert settings.noise.anchors == ('0123', '0x6A23')
