"""Geometry and bad values: what the tracker makes of the ranges that people really get."""

import math

import numpy as np
import pytest
from base_case import ANCHORS, RANGES, TARGET, Rig, estimate_of, holds, ranges_to

from lfr_localizer.settings.ids import MAX_KNOWN

CEILING = {name: (*position, 2.5) for name, position in ANCHORS.items()}
SLANT = dict(zip('ABCD', (3.9051, 7.4330, 9.3408, 6.8739), strict=True))


def test_there_is_no_region_before_the_first_range():
    region = Rig().update().region
    assert region.status == 'NO_DATA'
    assert not region.contains(TARGET)


def test_the_base_case_is_held_tightly():
    estimate = Rig().round()
    assert estimate.region.status == 'OK'
    assert estimate.used == list('ABCD')
    assert holds(estimate.region, TARGET)
    assert estimate.region.size < 0.05


def test_anchors_in_one_plane_leave_a_mirror_image_until_the_workspace_excludes_it():
    region = Rig({'dimension': 3}, CEILING).round(SLANT).region
    assert holds(region, (3, 2, 1)) and holds(region, (3, 2, 4))
    region = Rig({'dimension': 3, 'workspace.z': [0, 2]}, CEILING).round(SLANT).region
    assert holds(region, (3, 2, 1)) and not region.contains((3, 2, 4))


def test_in_2d_the_heights_are_accounted_for():
    region = Rig({'workspace.z': [1, 1]}, CEILING).round(SLANT).region
    assert holds(region, TARGET)
    assert region.size < 0.06


def test_anchors_in_a_line_give_two_parts():
    line = {'A': (0, 0), 'B': (5, 0), 'C': (10, 0)}
    parts = Rig(anchors=line).round({'A': 5.0, 'B': 4.4721, 'C': 8.0623}).region.parts
    assert sorted(part.contains([(3, 4), (3, -4)]).tolist() for part in parts) == [
        [False, True],
        [True, False],
    ]


def test_utm_coordinates_give_the_same_region_moved():
    shift = np.array([500000, 5400000.2])
    moved = Rig(anchors={name: shift + at for name, at in ANCHORS.items()}).round().region
    region = Rig().round().region
    np.testing.assert_allclose(moved.lower - shift, region.lower, atol=1e-5)
    np.testing.assert_allclose(moved.upper - shift, region.upper, atol=1e-5)
    assert moved.size == pytest.approx(region.size, rel=1e-3)


def test_a_negative_range_beside_an_anchor_is_used():
    estimate = Rig().round({'A': -0.03, 'B': 9.95, 'C': 12.7672, 'D': 8.0002})
    assert 'A' in estimate.used
    assert holds(estimate.region, (0.05, 0))


def test_a_spike_is_inconsistent_until_that_anchor_reports_again():
    rig = Rig()
    region = rig.round(RANGES | {'B': 41.0}).region
    assert region.status == 'INCONSISTENT' and region.is_empty
    assert 'contradict' in rig.warnings[0]
    assert holds(rig.round({'B': RANGES['B']}).region, TARGET)


def test_a_spike_from_an_anchor_that_then_falls_silent_is_dropped():
    rig = Rig()
    rig.round()
    rig.round(RANGES | {'B': 41.0})
    for _ in range(4):
        estimate = rig.round({name: RANGES[name] for name in 'ACD'})
    assert holds(estimate.region, TARGET)


@pytest.mark.parametrize('spike', [41.0, 1.0, -5.0])
def test_an_allowed_outlier_is_suspected(spike):
    estimate = Rig({'max_outliers': 1}).round(RANGES | {'B': spike})
    assert holds(estimate.region, TARGET)
    assert estimate.suspected == ('B',)


def test_too_few_anchors_for_the_outliers_is_warned_about():
    assert 'needs at least 5 anchors' in Rig({'max_outliers': 2}).warnings[0]


def test_a_stated_position_error_covers_a_misplaced_anchor():
    misplaced = {'anchors.B.position': [10.3, 0.0]}
    assert not Rig(misplaced).round().region.contains(TARGET)
    assert holds(Rig(misplaced | {'anchors.B.position_error': 0.3}).round().region, TARGET)


def test_an_anchor_may_have_its_own_bound_offset_and_scale():
    changes = {'anchors.C.noise.max': 2.0, 'anchors.B.range_offset': 0.7, 'range_scale': 1.1}
    raw = {name: 1.1 * distance for name, distance in RANGES.items()}
    assert holds(Rig(changes).round(raw | {'B': raw['B'] + 0.7, 'C': raw['C'] + 2}).region, TARGET)


@pytest.mark.parametrize(
    ('value', 'limits', 'kind'),
    [
        (math.nan, (), 'range not finite'),
        (math.inf, (), 'range not finite'),
        (-math.inf, (), 'range not finite'),
        (1e30, (), 'range not finite'),
        (30.0, (0.0, 20.0), 'range out of limits'),
        (0.1, (0.2, 20.0), 'range out of limits'),
    ],
)
def test_bad_ranges_are_skipped_counted_and_warned_about_once(value, limits, kind):
    rig = Rig()
    rig.round()
    assert not any(rig.send('B', value, limits=limits) for _ in range(50))
    assert holds(rig.update().region, TARGET)
    assert rig.notices.counts[kind] == rig.tracker.anchors.known['B'].rejected == 50
    assert len(rig.warnings) == 1 and "'B'" in rig.warnings[0]


@pytest.mark.parametrize(
    ('position', 'frame', 'kind'),
    [
        ((1, 1), 'odom', 'pose in another frame'),
        ((math.nan, 1), 'map', 'pose not finite'),
        ((1, 1, 2), 'map', 'pose off the plane'),
    ],
)
def test_bad_poses_are_skipped_and_counted(position, frame, kind):
    rig = Rig()
    rig.place('E', position, frame=frame)
    assert not rig.send('E', 1.0)
    assert rig.notices.counts[kind] == 1


def test_unknown_ids_neither_grow_memory_nor_displace_working_anchors():
    rig = Rig(anchors={})
    for name, position in ANCHORS.items():
        rig.place(name, position)
    rig.round()
    for index in range(3 * MAX_KNOWN):
        rig.send(f'stranger {index}', 1.0)
        rig.place(f'frame {index}', (0, 0))
    assert len(rig.tracker.anchors.known) == MAX_KNOWN
    assert rig.notices.counts == {'unknown anchor': 3 * MAX_KNOWN}
    assert holds(rig.round().region, TARGET)


def test_the_target_is_held_after_one_anchor_falls_silent():
    rig = Rig({'max_speed': 1.0})
    rig.round()
    for step in range(1, 60):
        target = (3 + 0.07 * step, 2.0)
        rig.wait(0.075)
        for name in 'ACD':
            rig.send(name, math.dist(target, ANCHORS[name]))
        assert holds(rig.update().region, target)


def test_the_region_grows_and_turns_stale_when_ranges_stop():
    rig = Rig({'max_speed': 1.0, 'workspace.x': [0, 20]})
    rig.round()
    rig.wait(5)
    estimate = rig.update()
    assert (estimate.region.status, estimate.time) == ('STALE', rig.now)
    assert holds(estimate.region, (8.0, 2.0)) and not estimate.region.contains((8.5, 2.0))
    assert estimate.region.lower[0] == pytest.approx(0, abs=1e-6)
    assert rig.round(ranges_to((7.0, 3.0))).region.status == 'OK'


def test_a_reset_forgets_the_ranges_and_voids_a_solve_in_progress():
    rig = Rig()
    rig.round()
    job = rig.tracker.prepare(rig.now)
    rig.tracker.reset()
    assert rig.tracker.conclude(job, job.solve()) is None
    assert rig.update().region.status == 'NO_DATA'


@pytest.mark.parametrize('method', ['lfr', 'lfr_full', 'sdp'])
def test_every_method_takes_an_ellipsoid(method):
    joint = {'noise.min': None, 'noise.max': None, 'noise.anchors': list('ABCD')}
    joint['noise.shape'] = (0.01 * np.eye(4)).ravel().tolist()
    region = estimate_of(joint | {'method': method, 'directions': 4}).region
    assert holds(region, TARGET) and len(region.normals) == 4
    assert region.size < estimate_of({'directions': 4}).region.size * 1.5
