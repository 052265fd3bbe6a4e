"""Each output holds the whole of a region's parts, wherever on Earth it is."""

import math

import numpy as np
import pyproj
import pytest
import shapely
from base_case import ANCHORS, Rig, estimate_of
from hypothesis import given, settings
from hypothesis import strategies as st

from lfr_localizer.errors import InputError
from lfr_localizer.export.footprint import footprint, in_float32
from lfr_localizer.export.geojson import Georeference
from lfr_localizer.export.mask import MAX_SIDE, search_mask
from lfr_localizer.export.messages.pose import covariance
from lfr_localizer.export.sweep import sweep
from lfr_localizer.settings.outputs import Geo

UTM = (500000, 5400000.2)
some = settings(max_examples=30, derandomize=True, deadline=None, database=None)


@st.composite
def scenes(draw, shifts=((0, 0), UTM)):
    """A ring, a mirror pair or a blob; and points all over its parts, the corners among them."""
    rng, dimension = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(2, 3))
    scale, shift = draw(st.sampled_from([1, 300])), (*draw(st.sampled_from(shifts)), 0)
    places = (scale * rng.uniform(-10, 10, (draw(st.integers(2, 5)), 3)) + shift)[:, :dimension]
    values = {'dimension': dimension, 'noise.min': -0.1 * scale, 'noise.max': 0.1 * scale}
    estimate = estimate_of(values, dict(zip('ABCD', places[1:], strict=False)), places[0])
    points = [places[:1]]
    for corners in (part.vertices for part in estimate.region.parts):
        points += [corners, (corners + np.roll(corners, 1, axis=0)) / 2]
        points += [rng.dirichlet([0.3] * len(corners), 30) @ corners]
    return estimate, np.concatenate(points)


@some
@given(scenes())
def test_the_float32_polygon_is_rounded_outward(scene):
    region, points = scene[0].region, scene[1][:, :2]
    corners = in_float32(footprint(region.vertices))
    polygon = shapely.Polygon(corners.astype(np.float32))
    assert polygon.exterior.is_ccw
    assert shapely.distance(polygon, shapely.points(points)).max() < 1e-6
    assert polygon.covers(shapely.MultiPoint(region.vertices[:, :2]))
    step = float(np.spacing(np.abs(corners).max().astype(np.float32)))
    assert shapely.MultiPoint(region.vertices[:, :2]).convex_hull.buffer(2 * step).covers(polygon)


@some
@given(scenes())
def test_the_covariance_holds_the_region_within_one_sigma(scene):
    region = scene[0].region
    spokes = region.vertices - region.center
    farthest = (
        (spokes @ np.linalg.inv(covariance(region, region.center)) * spokes).sum(axis=1).max()
    )
    assert 0.99 < farthest <= 1


@some
@given(scenes(), st.sampled_from([0.03, 0.7, 100.0]))
def test_the_mask_marks_every_cell_that_a_part_touches(scene, resolution):
    grid = search_mask(scene[0].region, resolution)
    columns, rows = np.floor((scene[1][:, :2] - grid.origin) / grid.resolution).astype(int).T
    assert grid.cells[rows, columns].all()
    assert max(grid.cells.shape) <= MAX_SIDE
    marked = np.argwhere(grid.cells.T)
    centres = grid.origin + (marked[:: len(marked) // 200 + 1] + 0.5) * grid.resolution
    parts = [shapely.MultiPoint(part.vertices[:, :2]).convex_hull for part in scene[0].region.parts]
    gaps = shapely.distance(shapely.GeometryCollection(parts), shapely.points(centres))
    assert gaps.max() < 0.71 * grid.resolution  # and no cell that none touches


def test_the_mask_leaves_the_middle_of_a_ring_clear():
    grid = search_mask(Rig().round({'A': 5.0}).region, 0.1)
    assert 0.02 < grid.cells.mean() < 0.2


@some
@given(scenes(), st.sampled_from([0.02, 0.3]))
def test_the_sweep_passes_within_half_its_width_of_every_point(scene, share):
    region, points = scene[0].region, scene[1][:, :2]
    width = share * region.radius
    path = shapely.LineString(sweep([footprint(part.vertices) for part in region.parts], width))
    assert shapely.distance(path, shapely.points(points)).max() <= width / 2 + 1e-6


def geometry(estimate, geo):
    shape = shapely.geometry.shape(Georeference(geo).feature(estimate)['geometry'])
    assert shape.area < 360 * 180, 'the whole world holds anything'
    assert shape.is_valid and all(piece.exterior.is_ccw for piece in shape.geoms)
    return shape


@some
@given(scenes([(0, 0)]), st.sampled_from([(48.7, 9.0), (-17.0, 180.0), (89.0, -40.0)]))
def test_geojson_around_a_datum_holds_the_parts(scene, datum):
    (east, north), count = scene[1][:, :2].T, len(scene[1])
    start = [datum[1]] * count, [datum[0]] * count
    bearings, distances = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    longitudes, latitudes, _ = pyproj.Geod(ellps='WGS84').fwd(*start, bearings, distances)
    shape = geometry(scene[0], Geo(datum))
    assert shapely.intersects_xy(shape, longitudes, latitudes).all()


@some
@given(
    scenes([(0, 0), (1000, 0), (-3e4, 8e4)]),
    st.sampled_from([(0.0, 9.0), (46.0, 180.0), (-80.0, -40.0)]),
    st.sampled_from([-4000.0, 0.0, 2000.0]),
    st.booleans(),
)
def test_geojson_holds_the_parts_of_a_frame_at_altitude(scene, datum, altitude, stated):
    origin = f'+lat_0={datum[0]} +lon_0={datum[1]} +h_0={altitude}'
    steps = f'+step +inv +proj=topocentric {origin} +step +inv +proj=cart'
    to_earth = pyproj.Transformer.from_pipeline(f'+proj=pipeline +ellps=WGS84 {steps}').transform
    east, north = scene[1][:, :2].T
    longitudes, latitudes, heights = to_earth(east, north, 0 * east)
    geo = Geo(datum, altitude=(heights.min(), heights.max()) if stated else ())
    assert shapely.intersects_xy(geometry(scene[0], geo), longitudes, latitudes).all()


def test_a_stated_altitude_keeps_geojson_tight():
    anchors = {name: np.add(at, (1000, 0)) for name, at in ANCHORS.items()}
    estimate = estimate_of({}, anchors, (1003, 2))
    shape = geometry(estimate, Geo((46.0, 8.0), altitude=(1990.0, 2010.0)))
    area, _ = pyproj.Geod(ellps='WGS84').geometry_area_perimeter(shape)
    assert area < 1.5 * estimate.region.size


@pytest.mark.parametrize(
    ('geo', 'shift', 'error'),
    [
        (Geo(crs='EPSG:32632'), UTM, 0.0),
        (Geo(crs='EPSG:32632', error=0.5), UTM, 0.5),
        (Geo(crs='EPSG:25832', error=0.5), UTM, 1.5),
        (Geo(crs='EPSG:27700'), (530000, 180000), 2.0),
        (Geo(crs='+proj=utm +zone=32 +ellps=intl'), UTM, 1000.0),
        (Geo(crs='+proj=utm +zone=32 +ellps=intl', error=3.0), UTM, 3.0),
    ],
)
def test_geojson_is_padded_by_the_error_of_the_system(geo, shift, error):
    anchors = {name: np.add(at, shift) for name, at in ANCHORS.items()}
    target = np.add((3, 2), shift)
    to_frame = pyproj.Transformer.from_crs('EPSG:4326', geo.crs, always_xy=True).transform
    shape = geometry(estimate_of({}, anchors, target), geo)
    outline = shapely.transform(shape, lambda points: np.transpose(to_frame(*points.T))).boundary
    assert error < outline.distance(shapely.Point(target)) < 1.01 * error + 0.2


def test_geojson_of_parts_that_almost_touch_is_valid():
    rig = Rig({'max_outliers': 1}, {'A': (-1, 0), 'B': (8, 0), 'C': (-7, 0)})
    rig.send('A', 18.96)
    for name, distance in (('B', 17.70), ('C', 21.92)):
        rig.send(name, distance)
        assert geometry(rig.update(), Geo((48, 9), altitude=(0, 0))).is_valid


def test_geojson_in_utm_is_in_longitude_then_latitude():
    anchors = {name: np.add(at, UTM) for name, at in ANCHORS.items()}
    shape = geometry(estimate_of({}, anchors, np.add((3, 2), UTM)), Geo(crs='EPSG:32632'))
    to_degrees = pyproj.Transformer.from_crs('EPSG:32632', 'EPSG:4326', always_xy=True).transform
    assert shape.contains(shapely.Point(to_degrees(*np.add((3, 2), UTM))))
    assert math.dist(shape.centroid.coords[0], (9.0, 48.753)) < 1e-3


def test_no_region_is_no_geometry():
    assert Georeference(Geo((0, 0))).feature(Rig().update())['geometry'] is None


@pytest.mark.parametrize('crs', ['EPSG:4326', 'EPSG:2263', 'nonsense'])
def test_a_system_that_is_not_projected_in_metres_is_refused(crs):
    with pytest.raises(InputError, match=r'parameter geo\.crs'):
        Georeference(Geo(crs=crs))
