"""Every output holds the target, as it arrives over DDS."""

import json
import math
import time
from dataclasses import replace

import numpy as np
import pyproj
import pytest
import shapely
from base_case import ANCHORS, BOUNDS, PARAMETERS, RANGES, TARGET, estimate_of, positions
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PolygonStamped, PoseWithCovarianceStamped
from lfr_localizer_msgs.msg import Bounds
from live import NODE, seconds_of
from nav_msgs.msg import OccupancyGrid, Path
from records import bounds_hold
from std_msgs.msg import String
from visualization_msgs.msg import Marker, MarkerArray

from lfr_localizer.export.messages.markers import markers
from lfr_localizer.export.messages.pose import pose
from lfr_localizer.ros.node.masks import Masks
from lfr_localizer.ros.support import BUILD, latched, vertices
from lfr_localizer.tracking.estimation.heading import Heading

UTM = np.array([500000, 5400000.2])


def test_every_output_holds_the_target_in_utm(probe):
    target, moved = UTM + TARGET, {name: (UTM + at).tolist() for name, at in ANCHORS.items()}
    extras = {'geo.crs': 'EPSG:32632', 'search_mask.resolution': 0.05}
    probe.start(BOUNDS | positions(moved) | extras)
    kinds = {
        'polygon': PolygonStamped,
        'pose': PoseWithCovarianceStamped,
        'search_mask': OccupancyGrid,
        'geojson': String,
        'markers': MarkerArray,
    }
    heard = [probe.listen(kind, f'lfr_localizer/{name}') for name, kind in kinds.items()]
    bounds = probe.region()
    polygon, guess, mask, geojson, scene = (probe.since(bounds, each, probe.send) for each in heard)
    corners = vertices(bounds.region, 2)
    assert bounds_hold(bounds, target) and bounds.region.size < 0.05

    outline = shapely.Polygon([(point.x, point.y) for point in polygon.polygon.points])
    assert outline.covers(shapely.MultiPoint(corners)) and outline.area < 0.5

    spokes = corners - (guess.pose.pose.position.x, guess.pose.pose.position.y)
    weights = np.linalg.inv(guess.pose.covariance.reshape(6, 6)[:2, :2])
    assert 0.9 < ((spokes @ weights) * spokes).sum(axis=1).max() <= 1

    origin, cells = mask.info.origin.position, np.reshape(mask.data, (mask.info.height, -1))
    columns, rows = ((corners - (origin.x, origin.y)) // mask.info.resolution).astype(int).T
    assert (cells[rows, columns] == 100).all() and not cells[0].any()

    to_degrees = pyproj.Transformer.from_crs('EPSG:32632', 'EPSG:4326', always_xy=True).transform
    area = shapely.geometry.shape(json.loads(geojson.data)['geometry'])
    assert area.covers(shapely.MultiPoint(np.transpose(to_degrees(*corners.T))))

    edge = next(each for each in scene.markers if each.type == Marker.LINE_LIST)
    assert (edge.pose.position.x, edge.pose.position.y) == pytest.approx(target, abs=0.05)
    assert max(abs(point.x) + abs(point.y) for point in edge.points) < 1


def test_when_the_region_goes_so_do_its_markers_and_its_polygon(probe):
    probe.start(PARAMETERS | {'search_mask.resolution': 0.05, 'search_mask.keepout': True})
    scenes = probe.listen(MarkerArray, 'lfr_localizer/markers')
    polygons = probe.listen(PolygonStamped, 'lfr_localizer/polygon')
    masks = probe.listen(OccupancyGrid, 'lfr_localizer/search_mask', latched())
    names = {marker.ns for marker in probe.since(probe.region(), scenes, probe.send).markers}
    assert names >= {'region', 'anchors', 'labels', 'rings', 'status'}
    mask = probe.until(lambda: masks and masks[-1].info.width > 1 and masks[-1], probe.send)
    assert set(mask.data) == {0, 100} and mask.data[0] == 100

    def send():
        probe.send(RANGES | {'B': 41.0})

    broken = probe.region(RANGES | {'B': 41.0}, Bounds.INCONSISTENT)

    def shows_the_contradiction(scene):
        return 'INCONSISTENT' in {marker.text for marker in scene.markers}

    # The node drops an anchor that pauses, so a region may come back between contradictions.
    first, *rest = probe.next(scenes, shows_the_contradiction, send).markers
    assert first.action == Marker.DELETEALL
    assert Marker.TRIANGLE_LIST not in {marker.type for marker in rest}
    probe.next(
        polygons, lambda m: seconds_of(m) >= seconds_of(broken) and not m.polygon.points, send
    )
    assert probe.until(lambda: list(masks[-1].data) == [0], send)


def test_a_mask_is_sent_when_it_changes_and_seldom_otherwise(monkeypatch):
    masks, wanted = Masks(), {'search_mask.resolution': 0.5}
    estimates = [estimate_of(wanted, target=at) for at in ((3.2, 2.2), (3.21, 2.2), (5.2, 2.2))]
    monkeypatch.setattr(time, 'monotonic', lambda: 100.0)
    assert [masks(estimate) is not None for estimate in estimates] == [True, False, True]
    monkeypatch.setattr(time, 'monotonic', lambda: 106.0)
    assert masks(estimates[-1]) is not None


def test_a_hull_is_a_closed_mesh_that_faces_outward():
    anchors = {name: (x, y, 4.0 * (name in 'AC')) for name, (x, y) in ANCHORS.items()}
    estimate = estimate_of({'dimension': 3}, anchors, (*TARGET, 1.0))
    mesh = next(
        each for each in markers(BUILD, estimate).markers if each.type == Marker.TRIANGLE_LIST
    )
    triangles = np.reshape([(point.x, point.y, point.z) for point in mesh.points], (-1, 3, 3))
    assert np.linalg.det(triangles).sum() / 6 == pytest.approx(estimate.region.size)


def test_a_heading_across_pi_is_drawn_and_reached_by_one_sigma():
    estimate = replace(estimate_of(), heading=Heading(((0.5, 1.0), (3.0, 3.5)), -3.0))
    wedges, needle = (each for each in markers(BUILD, estimate).markers if each.ns == 'heading')
    triangles = np.reshape([(point.x, point.y) for point in wedges.points], (-1, 3, 2))
    rim = triangles[:, 1:].reshape(-1, 2)
    assert all(estimate.heading.holds(math.atan2(y, x)) for x, y in triangles.mean(axis=1))
    assert np.linalg.det(triangles[:, 1:]).sum() == pytest.approx(rim[0] @ rim[0], rel=0.01)
    assert math.atan2(needle.points[1].y, needle.points[1].x) == pytest.approx(-3.0)
    assert pose(BUILD, estimate).pose.covariance[35] == pytest.approx((math.tau - 3.5) ** 2)
    assert pose(BUILD, estimate_of()).pose.covariance[35] > 1e5

    message, empty = BUILD.heading(estimate), BUILD.heading(estimate_of())
    assert (list(message.lower), list(message.upper)) == ([0.5, 3.0], [1.0, 3.5])
    assert not empty.lower and not empty.upper and math.isnan(empty.guess)


def test_the_planner_sweeps_both_mirror_images(probe):
    probe.start(BOUNDS | positions({'A': (0, 0), 'B': (5, 0), 'C': (10, 0)}))
    probe.start({'sweep_width': 0.1}, program=(*NODE, 'planner'))
    paths, ranges = (
        probe.listen(Path, 'search_path', latched()),
        {'A': 5.0, 'B': 4.4721, 'C': 8.0623},
    )
    bounds = probe.region(ranges)
    path = probe.since(bounds, paths, lambda: probe.send(ranges))
    line = shapely.LineString([(each.pose.position.x, each.pose.position.y) for each in path.poses])
    assert len(bounds.parts) == 2 and line.distance(shapely.Point(3, 4)) <= 0.05
    for part in bounds.parts:
        assert line.buffer(0.0501).covers(shapely.Polygon(vertices(part, 2)))


def test_diagnostics_name_a_link_that_looks_blocked(probe):
    probe.start(PARAMETERS | {'noise.cap': 0.5})
    reports, ranges = probe.listen(DiagnosticArray, '/diagnostics'), RANGES | {'C': 14.0}
    bounds = probe.region(ranges)
    assert bounds_hold(bounds, TARGET)

    def says(report):
        return [each.message for each in report.status if ': anchor ' in each.name]

    def hears_all(report):
        """On a busy machine, ranges can pause for long enough to be missed."""
        return seconds_of(report) > seconds_of(bounds) and 'silent' not in says(report)

    report = probe.next(reports, hears_all, lambda: probe.send(ranges))
    assert says(report) == ['ranging', 'ranging', 'looks blocked', 'ranging']


def test_an_anchor_that_misfits_the_likelihood_shows_in_the_status_and_the_diagnostics(probe):
    given = {name: value for name, value in PARAMETERS.items() if not name.startswith('noise')}
    probe.start(given | {'likelihood.sigma': 0.05, 'likelihood.level': 7.0})
    reports, ranges = probe.listen(DiagnosticArray, '/diagnostics'), RANGES | {'C': 7.0}
    bounds = probe.next(probe.bounds, lambda b: b.anchors_suspected, lambda: probe.send(ranges))
    assert (bounds.status, bounds.anchors_suspected) == (bounds.DEGRADED, ['C'])

    def is_degraded(report):
        return report.status[0].message.startswith('DEGRADED')

    region, *anchors = probe.next(reports, is_degraded, lambda: probe.send(ranges)).status
    assert region.level == region.WARN and "anchor 'C' fits the others worse" in region.message
    assert anchors[2].message == 'suspected'
