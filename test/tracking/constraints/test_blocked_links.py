"""Blocked links in the tracker, and what more data may never do to a region."""

import math
import random

import pytest
from base_case import ANCHORS, TARGET, Rig, holds, ranges_to

from lfr_localizer.decoding.readings import Odometry, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.export.messages.markers import markers
from lfr_localizer.export.messages.pose import pose
from lfr_localizer.ros.support import BUILD

CAPPED = {'noise.min': -0.2, 'noise.max': 0.3, 'noise.cap': 0.5, 'max_speed': 0.1}
WHEELS = {'odometry.topic': 'odom', 'odometry.position_error': 0.02, 'odometry.yaw_error': 0.02}
WHEELS |= {'max_speed': 1.0, 'max_turn_rate': 1.0}


def drive(changes, error=lambda step, name: 0.0, anchors=ANCHORS, *, wheels=True):
    rig = Rig(WHEELS | changes, anchors)
    for step in range(60):
        rig.wait(0.1)
        at, name = (2 + 0.08 * step, 3.0), 'ABCD'[step % 4]
        if wheels:
            rig.tracker.add(Odometry((at[0], 7.0, 0.0), 0.0, rig.now), rig.now)
        rig.send(name, math.dist(at, anchors[name]) + error(step, name))
        if step % 10 == 9:
            estimate = rig.update()
            assert holds(estimate.region, at)
    return estimate


@pytest.mark.parametrize('dimension', [2, 3])
@pytest.mark.parametrize('smoothing', [1, 3])
def test_a_blocked_link_is_held_named_and_drawn(dimension, smoothing):
    anchors = {name: (*at, 2.0 + (name in 'AC')) for name, at in ANCHORS.items()} | {
        'E': (5, -3, 0)
    }
    changes = {'dimension': dimension, 'workspace.z': [0.4, 0.6], 'smoothing.size': smoothing}
    rig = Rig(CAPPED | changes | {'smoothing.raw_error': 9.0}, anchors)
    ranges = ranges_to((*TARGET, 0.6), anchors)
    for _ in range(3):
        estimate = rig.round(ranges | {'C': ranges['C'] + 4})
    assert holds(estimate.region, (*TARGET, 0.6)[:dimension]) and estimate.region.size < 0.3
    assert estimate.blocked == (('', 'C'),)
    (line,) = (marker for marker in markers(BUILD, estimate).markers if marker.ns == 'blocked')
    assert line.pose.position.x + line.points[1].x == pytest.approx(10)
    for _ in range(3):
        estimate = rig.round(ranges)
    assert not estimate.blocked


def test_carried_ranges_keep_the_open_end_of_a_capped_bound():
    assert drive(CAPPED | WHEELS, lambda step, _: 3.0 * (step % 7 == 0)).region.size < 1


def test_a_blocks_median_outvotes_a_short_spike_and_the_cap_a_blocked_stretch():
    def error(step, name):
        return 3.0 * (name == 'B' and step > 30) - 2.0 * (step == 40)

    window = {'odometry.noise': [-0.15, 0.15], 'odometry.cap': 0.4, 'odometry.block': 3}
    window |= {'odometry.window': 48, 'odometry.max_age': 4.0, 'noise.min': -2.1, 'noise.max': 3.1}
    estimate = drive(window, error)
    assert sum(part.size for part in estimate.region.parts) < 0.3 and estimate.heading.holds(0)


@pytest.mark.parametrize(
    ('changes', 'named'),
    [
        ({'noise.cap': 0.5, 'noise.min': 0.0}, 'noise.cap needs a negative noise.min'),
        (WHEELS | {'odometry.cap': 0.5}, 'odometry.cap needs odometry.noise'),
        (WHEELS | {'odometry.cap': 0.5, 'odometry.max_spikes': 1}, 'excludes odometry.max_spikes'),
    ],
)
def test_a_cap_needs_its_two_ends(changes, named):
    with pytest.raises(InputError, match=named):
        Rig(changes)


def test_odometry_never_enlarges_a_region_under_an_unknown_scale():
    aside = {name: (70 + 5 * x, 6 * y - 20) for name, (x, y) in ANCHORS.items()}
    changes = {'range_scale_error': 0.02, 'odometry.path_share': 0.05}
    both = drive(changes, anchors=aside)
    alone = drive(changes | {'odometry.topic': ''}, anchors=aside, wheels=False)
    assert both.region.size <= 1.01 * alone.region.size


def test_past_the_limit_the_stalest_ranges_are_the_ones_dropped():
    rng = random.Random(0)
    anchors = {str(k): (20 * math.cos(k / 3), 20 * math.sin(k / 3)) for k in range(20)}
    mounts = {f't{k}': (rng.uniform(-0.5, 0.5), rng.uniform(-0.5, 0.5)) for k in range(16)}
    tags = {f'tags.{tag}.position': list(at) for tag, at in mounts.items()}
    rig = Rig(tags | {'max_speed': 1.0, 'max_turn_rate': 1.0}, anchors)
    for heard in (list(mounts)[:13], list(mounts)[13:]):
        rig.wait(20)
        for tag in heard:
            for name, at in anchors.items():
                rig.tracker.add(
                    Reading(name, math.dist(mounts[tag], at), rig.now, tag=tag), rig.now
                )
    region = rig.update().region
    assert holds(region, (0, 0)) and region.size < 0.1


def test_no_pose_repeats_an_old_guess_under_a_new_stamp():
    rig = Rig({'max_speed': 1.0})
    assert pose(BUILD, rig.round())
    for _ in range(2):
        rig.wait(2)
        estimate = rig.update()
        assert not estimate.region.is_empty and pose(BUILD, estimate) is None
    assert pose(BUILD, rig.round())


def test_late_odometry_is_brought_to_the_time_of_the_guess():
    rig = Rig(WHEELS | {'input.max_latency': 0.5})
    for step in range(60):
        rig.wait(0.05)
        at, name = (2 + 0.045 * step, 3.0), 'ABCD'[step % 4]
        late = Odometry((at[0] - 0.27 + 20, 7.0, 0.0), 0.0, rig.now - 300_000_000)
        rig.tracker.add(late, rig.now)
        rig.send(name, math.dist(at, ANCHORS[name]))
    estimate = rig.update()
    assert estimate.guess == pytest.approx(at, abs=0.01)
    assert estimate.odometry.position == pytest.approx((at[0] + 20, 7.0, 0.0))
