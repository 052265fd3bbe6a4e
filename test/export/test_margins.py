"""Each margin of an output, in a scene that needs all of it."""

import math
from dataclasses import replace

import numpy as np
import pyproj
import pytest
import shapely
from base_case import estimate_of

from lfr_localizer.core.geometry.polytope import make_polytope
from lfr_localizer.core.region import Status, make_region
from lfr_localizer.export.earth import geo_of, tie_to_earth
from lfr_localizer.export.geojson import Georeference
from lfr_localizer.export.maps.chart import DIGITS, chart_of
from lfr_localizer.export.maps.page import _describe
from lfr_localizer.export.maps.spot import Spot, metres_up, spot_of
from lfr_localizer.export.mask import cover, search_mask
from lfr_localizer.export.messages.pose import covariance, pose
from lfr_localizer.export.run import Moment, Run
from lfr_localizer.geodesy.degrees import LATITUDE, LONGITUDE, parse_degrees
from lfr_localizer.geodesy.frame import frame_at
from lfr_localizer.ros.support import BUILD
from lfr_localizer.settings.outputs import Geo

GEOD = pyproj.Geod(ellps='WGS84')
BASE = estimate_of()


def estimate_with(normals, offsets, centre, geo=None):
    """An estimate whose region has these faces, at these distances from its centre."""
    centre = np.array(centre, dtype=float)
    shape = make_polytope(np.array(normals, dtype=float), np.array(offsets, dtype=float), centre)
    settings = replace(BASE.settings, dimension=len(centre), geo=geo or Geo())
    region = make_region(shape, (shape,), 0.0, Status.OK)
    return replace(BASE, region=region, guess=centre, settings=settings)


def disc(radius, centre=(0, 0), geo=None, faces=4):
    angles = np.arange(faces) * math.tau / faces
    normals = np.column_stack([np.cos(angles), np.sin(angles)]).round(15)
    return estimate_with(normals, [radius] * faces, centre, geo)


def rim_in_degrees(estimate):
    """Points all along the edge of a region that lies on the ground, around its datum."""
    edge = shapely.Polygon(estimate.region.vertices).exterior
    x, y = shapely.get_coordinates(edge.segmentize(edge.length / 2000)).T
    latitudes, longitudes = np.tile(estimate.settings.geo.datum, (len(x), 1)).T
    return GEOD.fwd(longitudes, latitudes, np.degrees(np.arctan2(x, y)), np.hypot(x, y))[:2]


def shape_of(estimate):
    return shapely.MultiPolygon(Georeference(estimate.settings.geo).polygons(estimate))


@pytest.mark.parametrize('shift', [-1e-9, 1e-9])
@pytest.mark.parametrize(
    ('outline', 'touched'),
    [([(1, 1), (2, 1), (2, 2), (1, 2)], 9), ([(1, 1), (3, 1), (1, 3)], 13)],
    ids=['square', 'triangle'],
)
def test_a_corner_on_a_line_of_the_mask_marks_the_cells_on_both_sides(outline, touched, shift):
    assert cover([np.add(outline, shift)], 1.0).cells.sum() == touched


def test_the_mask_has_a_resolution_that_its_message_can_hold():
    resolution = search_mask(BASE.region, 0.03).resolution
    assert float(np.float32(resolution)) == resolution == pytest.approx(0.03)


def test_the_covariance_leaves_room_for_rounding_and_can_be_inverted_for_a_flat_region():
    region = disc(1.0).region
    for vertices in (region.vertices, np.array([(-1.0, -1.0), (1.0, 1.0)])):
        matrix = covariance(replace(region, vertices=vertices), np.zeros(2))
        squared_sigmas = (vertices @ np.linalg.inv(matrix) * vertices).sum(axis=1)
        assert 0.999 < squared_sigmas.max() < 1 - 1e-7


def test_one_sigma_of_the_pose_reaches_the_floor_and_the_ceiling():
    message = pose(BUILD, estimate_of({'workspace.z': [-0.2, 0.4]})).pose
    assert (message.pose.position.z, message.covariance[14]) == pytest.approx((0.1, 0.3**2))


@pytest.mark.parametrize('latitude', [0.0, 45.0, 85.0])
@pytest.mark.parametrize('altitude', [-4000.0, 0.0, 3000.0])
@pytest.mark.parametrize('point', [(2e3, 0), (0, 2e3), (2e5, 0), (0, 2e5)])
def test_a_point_is_within_the_error_of_its_mapping(latitude, altitude, point):
    frame, point = frame_at(latitude, 9.0), np.array(point, dtype=float)
    north, east, _ = frame.fixes(frame.at_altitude(point, altitude))
    true = pyproj.Proj(proj='aeqd', lat_0=latitude, lon_0=9.0, ellps='WGS84')(east, north)
    for stated in ((altitude, altitude + 1000), (altitude - 1000, altitude)):
        mapping = tie_to_earth(Geo((latitude, 9.0), altitude=stated))(point[None])
        scaled = shapely.LineString(np.outer(mapping.scales, point))
        assert scaled.distance(shapely.Point(true)) <= mapping.error < 1e-4 * math.hypot(*point)


def test_the_altitudes_of_a_solid_region_reach_the_middle_of_its_floor_and_its_top_corners():
    geo = Geo((46.0, 8.0), curved=True)
    box = estimate_with([*np.eye(3), *-np.eye(3)], [5e3, 5e3, 10] * 2, (0, 0, 0), geo)
    low, high = geo_of(box).altitude
    assert low == pytest.approx(-10, abs=1e-3)
    assert high == pytest.approx(10 + 5e3**2 / 6.38e6, abs=0.02)


@pytest.mark.parametrize('error', [0.0, 10.0])
def test_geojson_is_padded_by_the_error_and_a_millimetre_in_every_direction(error):
    estimate = disc(1e-6, geo=Geo((46.0, 8.0), altitude=(0, 0), error=error))
    around = GEOD.fwd([8.0] * 360, [46.0] * 360, np.arange(360.0), [error + 1e-3] * 360)[:2]
    assert shapely.intersects_xy(shape_of(estimate), *around).all()


@pytest.mark.parametrize(('latitude', 'radius'), [(0.0, 0.01), (46.0, 1e3), (85.0, 5e3)])
def test_geojson_holds_the_edges_between_their_corners(latitude, radius):
    """Small ones are at the mercy of rounding, and long ones bow."""
    estimate = disc(radius, geo=Geo((latitude, 8.0), altitude=(0, 0)), faces=12)
    assert shapely.intersects_xy(shape_of(estimate), *rim_in_degrees(estimate)).all()


def test_a_region_around_a_pole_is_the_whole_world():
    estimate = disc(2e3, geo=Geo((89.99, 8.0), altitude=(0, 0)))
    assert shape_of(estimate).bounds == (-180, -90, 180, 90)
    assert spot_of(estimate).radius > 2e7


@pytest.mark.parametrize(('radius', 'faces'), [(0.005, 12), (0.0055, 12), (50.0, 256)])
def test_a_chart_holds_the_region_though_it_is_simplified_and_rounded(radius, faces):
    estimate, run = disc(radius, geo=Geo((0.0, 8.0), altitude=(0, 0)), faces=faces), Run()
    run.add(Moment.of(estimate, None, False))
    (area,) = (each.geometry for each in chart_of(run, '', None).shapes if each.kind == 'region')
    written = shapely.transform(area, lambda corners: corners.round(DIGITS))
    assert written.covers(shape_of(estimate)) and len(area.exterior.coords) < 100


@pytest.mark.parametrize('east', [0.03, 0.06, 0.09, 0.12])
def test_the_circle_holds_the_region_from_the_position_as_it_is_printed(east):
    estimate = disc(0.05, (east, 0), Geo((0.0, 8.0), altitude=(0, 0)), faces=16)
    spot, (longitudes, latitudes) = spot_of(estimate), rim_in_degrees(estimate)
    for latitude, longitude in (spot.decimal.split(', '), spot.with_minutes.split()):
        centre = parse_degrees(longitude, LONGITUDE), parse_degrees(latitude, LATITUDE)
        starts = np.tile(centre, (len(latitudes), 1)).T
        assert GEOD.inv(*starts, longitudes, latitudes)[2].max() <= spot.radius


def test_printed_distances_and_altitudes_are_rounded_outward():
    assert [metres_up(each) for each in (0.121, 1.21, 12.1)] == ['0.13 m', '1.3 m', '13 m']
    assert Spot(0, 0, 1, 1, (-3.01, 4.01)).reach.endswith('altitude of -3.1 to 4.1 m')


@pytest.mark.parametrize(('radius', 'faces'), [(0.0024, 12), (50.0, 256)])
def test_the_web_page_holds_the_region_though_it_is_simplified_and_rounded(radius, faces):
    estimate = disc(radius, faces=faces)
    (ring,) = _describe(Moment.of(estimate, None, False))['rings']
    assert shapely.Polygon(ring).covers(shapely.Polygon(estimate.region.vertices))
    assert len(ring) < 100


def test_the_accuracy_of_a_transformation_counts_only_in_its_area_of_use():
    mapping_for = tie_to_earth(Geo(crs='EPSG:27700'))
    london, far_out_at_sea = np.array([(530e3, 180e3)]), np.array([(-900e3, 180e3)])
    assert mapping_for(london).error <= 2 and mapping_for(far_out_at_sea).error == 1000
