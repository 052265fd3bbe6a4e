"""Fixes anywhere on Earth, against chords between the Earth-centred coordinates of pyproj."""

import math

import numpy as np
import pyproj
import pytest
import shapely
from base_case import ANCHORS, Rig, holds
from hypothesis import given, settings
from hypothesis import strategies as st
from sensor_msgs.msg import NavSatFix, NavSatStatus

from lfr_localizer.decoding.feeds import feeds, is_on_a_map
from lfr_localizer.decoding.readings import Odometry
from lfr_localizer.errors import InputError
from lfr_localizer.export.geojson import Georeference
from lfr_localizer.export.records import record
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.ros.support import BUILD, schema

GEOD = pyproj.Geod(ellps='WGS84')
CENTRED = pyproj.Transformer.from_crs('EPSG:4979', 'EPSG:4978').transform
SITES = [(0.01, 9.0), (46.5, 8.0), (-17.0, 179.999), (80.0, -179.99), (-80.0, 40.0)]
MOVING = {'anchor_max_speed': 1e4}


def away(fix, bearing, metres, altitude):
    longitude, latitude, _ = GEOD.fwd(fix[1], fix[0], bearing, metres)
    return latitude, longitude, altitude


def chord(one, other):
    return math.dist(CENTRED(*one), CENTRED(*other))


def in_frame(fix, datum):
    north, east = np.radians(datum)
    up = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    x = np.array([-np.sin(east), np.cos(east), 0])
    return np.array([x, np.cross(up, x), up]) @ np.subtract(CENTRED(*fix), CENTRED(*datum, 0))


def survey(rig, fixes, ranges):
    for fix, distance in zip(fixes, ranges, strict=True):
        rig.wait(60)
        rig.place('ship', fix, frame=GEODETIC)
        rig.send('ship', distance)
    return rig.update()


def bounds(error, dimension, low, high):
    return MOVING | {
        'noise.min': -error,
        'noise.max': error,
        'dimension': dimension,
        'workspace.z': [low, high],
    }


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 2**32),
    site=st.sampled_from(SITES),
    dimension=st.integers(2, 3),
    reach=st.sampled_from([50.0, 2e3, 2e4, 1e5]),
    altitudes=st.sampled_from([(0, 0), (-5000, 0), (0, 3000), (4000, 4100), (2000, -100)]),
    slab=st.sampled_from([0.0, 2.0, 500.0]),
    share=st.sampled_from([0.0, 0.0, 0.01]),
    far_datum=st.booleans(),
)
def test_the_region_and_its_map_hold_the_target(
    seed, site, dimension, reach, altitudes, slab, share, far_datum
):
    rng, target, error = np.random.default_rng(seed), (*site, altitudes[0]), 0.05
    low = target[2] - slab * rng.integers(2)
    values = bounds(error, dimension, low, low + slab) | {'range_scale_error': share}
    if far_datum:
        values['geo.datum'] = list(away(site, rng.uniform(0, 360), 2e4, 0)[:2])
    count, scale = rng.integers(1, 7), 1 + share * rng.choice([-1, 1])
    ways = zip(rng.uniform(0, 360, count), reach * rng.uniform(0.1, 1, count), strict=True)
    fixes = [away(site, *way, altitudes[1]) for way in ways]
    ranges = [scale * chord(fix, target) + error * rng.choice([-1, 1]) for fix in fixes]
    rig = Rig(values, anchors={})
    estimate = survey(rig, fixes, ranges)

    datum = estimate.settings.geo.datum
    assert datum == pytest.approx(values.get('geo.datum', fixes[0][:2]))
    point = in_frame(target, datum)[:dimension]
    assert holds(estimate.region, point)
    shape = shapely.geometry.shape(
        Georeference(estimate.settings.geo).feature(estimate)['geometry']
    )
    assert shape.covers(shapely.Point(site[::-1]))
    rig.wait(100)
    assert holds(rig.update().region, point)


@pytest.mark.parametrize('dimension', [2, 3])
@pytest.mark.parametrize(
    ('reach', 'altitudes', 'error'),
    [(2e4, (0, 100), 1.0), (2e4, (500, 3500), 1.0), (2e3, (-3000, 0), 1.0), (30, (900, 902), 0.1)],
)
def test_curvature_costs_next_to_nothing(dimension, reach, altitudes, error):
    """The datum is 20 km from the target. The same survey on a flat Earth is the mark."""
    site, bearings = (80.0, 179.99), range(10, 360, 60)
    target, values = (*site, altitudes[0]), bounds(error, dimension, *np.add(altitudes[0], [-1, 1]))
    fixes = [away(site, bearing, reach, altitudes[1]) for bearing in bearings]
    rig = Rig(values | {'geo.datum': list(away(site, 0, 2e4, 0)[:2])}, anchors={})
    estimate = survey(rig, fixes, [chord(fix, target) for fix in fixes])

    turns = np.radians(bearings)
    ring = {f'{t}': (reach * np.sin(t), reach * np.cos(t), altitudes[1]) for t in turns}
    slant = math.hypot(reach, altitudes[1] - altitudes[0])
    flat = Rig(values, ring).round(dict.fromkeys(ring, slant))
    assert (estimate.region.size / flat.region.size) ** (1 / dimension) < 1.12
    latitude, longitude, *_ = record(estimate)['estimate_geodetic']
    assert GEOD.inv(longitude, latitude, *site[::-1])[2] < 0.3 * error


def test_fixed_anchors_take_a_latitude_and_a_depth():
    target = (*SITES[2], -40.0)
    fixes = {name: away(target, 120 * n, 900, -10.0 * n) for n, name in enumerate('ABC')}
    values = {'workspace.z': [-40, -40]}
    for name, (latitude, longitude, altitude) in fixes.items():
        place = {'latitude': latitude, 'longitude': longitude, 'depth': -altitude}
        values |= {f'anchors.{name}.{key}': value for key, value in place.items()}
    estimate = Rig(values, {}).round({name: chord(fix, target) for name, fix in fixes.items()})
    assert record(estimate)['datum'] == list(fixes['A'][:2])
    assert holds(estimate.region, in_frame(target, fixes['A'][:2])[:2])
    assert estimate.region.radius < 0.2


@pytest.mark.parametrize(
    ('values', 'cause'),
    [
        ({'anchors.E.longitude': None}, 'needs both latitude and longitude'),
        ({'anchors.A.position': [0, 0]}, 'set geo.datum'),
        ({'anchors.E.altitude': 1, 'anchors.E.depth': 1}, 'either altitude or depth'),
        ({'anchors.E.altitude': 1}, 'workspace.z is not set'),
        ({'geo.crs': 'EPSG:32632'}, 'geo.crs excludes'),
    ],
)
def test_unclear_places_are_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        Rig({'anchors.E.latitude': 46, 'anchors.E.longitude': 8} | values, {})


def test_metres_and_degrees_do_not_mix_without_a_datum():
    rig = Rig(anchors=ANCHORS)
    rig.place('ship', (46, 8), frame=GEODETIC)
    assert rig.notices.counts == {'no datum': 1} and not rig.tracker.settings.geo.datum
    rig = Rig(anchors={})
    rig.place('ship', (46, 8), frame=GEODETIC)
    rig.place('buoy', (3, 4))
    assert rig.notices.counts == {'no datum': 1} and 'buoy' not in rig.tracker.anchors.known


def test_the_first_real_nav_sat_fix_sets_the_datum_for_good():
    rig = Rig(MOVING | {'poses.type': 'sensor_msgs/NavSatFix'}, anchors={})
    assert is_on_a_map(rig.tracker.settings)
    decode = feeds(rig.tracker.settings)[0].decoder(rig.tracker.settings, schema)
    for status, latitude in ((NavSatStatus.STATUS_NO_FIX, 10.0), (0, 46.0), (0, 46.001)):
        rig.wait(1)
        message = NavSatFix(latitude=latitude, longitude=8.0, altitude=math.nan)
        message.header, message.status.status = BUILD.header(rig.now, 'ship'), status
        (pose,) = decode(message, rig.notices)
        rig.tracker.add(pose, rig.now)
    rig.send('ship', 5.0)
    rig.change({'timeout': 2.0})
    estimate = rig.update()
    assert rig.notices.counts == {'no fix': 1}
    assert estimate.settings.geo.datum == (46.0, 8.0)
    assert estimate.region.center == pytest.approx([0, 111.15], abs=0.1)


def test_a_level_robot_leans_in_the_frame_far_from_the_datum():
    start = (46.5, 8.0, 0.0)
    datum = away(start, 270, 2e4, 0)[:2]
    spots = [(0, 10, 25), (180, 10, -25), (45, 30, 0), (135, 30, 3), (260, 30, 20)]
    fixes = [away(away(start, 90, 15, 0), *spot) for spot in spots]
    values = {'dimension': 3, 'noise.min': -0.02, 'noise.max': 0.02, 'geo.datum': list(datum)}
    values |= {'max_speed': 3.0, 'max_turn_rate': 1.0, 'odometry.topic': 'odom'}
    values |= {'odometry.position_error': 0.01, 'odometry.yaw_error': 0.01}
    for index, fix in enumerate(fixes):
        names = (f'anchors.a{index}.{axis}' for axis in ('latitude', 'longitude', 'altitude'))
        values |= dict(zip(names, fix, strict=True))
    rig = Rig(values, {})
    for step in range(1, 46):
        rig.wait(0.2)
        target = away(start, 90, 0.58 * step, 0)
        rig.tracker.add(Odometry((0.58 * step, 1.0, 0.0), 0.0, rig.now), rig.now)
        rig.send(f'a{step % 5}', chord(target, fixes[step % 5]))
        assert step % 5 or holds(rig.update().region, in_frame(target, datum))


def test_a_status_that_was_never_set_is_not_called_no_fix_and_can_be_trusted():
    message = NavSatFix(header=BUILD.header(0, 'ship'), latitude=46.0, longitude=8.0)
    message.status.status = -2
    trusting = {'poses.valid': 'status.status', 'poses.valid_value': -2}
    for more, places, counts in (({}, [], {'fix of unknown status': 1}), (trusting, [46], {})):
        rig = Rig(MOVING | {'poses.type': 'sensor_msgs/NavSatFix'} | more, anchors={})
        decode = feeds(rig.tracker.settings)[0].decoder(rig.tracker.settings, schema)
        assert [pose.position[0] for pose in decode(message, rig.notices)] == places
        assert rig.notices.counts == counts
