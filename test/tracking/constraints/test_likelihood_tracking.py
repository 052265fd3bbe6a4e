"""The likelihood bound in the tracker: at its edge, in a silence, and when ranges stop fitting."""

import cmath
import math

import numpy as np
import pytest
from base_case import ANCHORS, RANGES, TARGET, Rig, holds, ranges_to
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from lfr_localizer.decoding.readings import SECOND, Odometry, Reading
from lfr_localizer.errors import InputError

SIGMA, SPEED, TICK, ANCHOR_ERROR = 0.05, 1.0, 0.05, 0.04
BOUND = {'noise.min': None, 'noise.max': None, 'likelihood.sigma': SIGMA, 'likelihood.level': 7}
ROOM = {'A': (-6, 0, 0), 'B': (6, 1, 3), 'C': (0, -6, 3), 'D': (1, 7, 0), 'E': (5, -5, 0)}
ODOMETRY = {'odometry.position_error': 0.0, 'odometry.yaw_error': 0.0, 'max_turn_rate': 2.0}
DRIFT = 0.05


class Drive:
    """At full speed in a straight line. Any odometry drifts sideways as fast as it may."""

    def __init__(self, seed, dimension, has_odometry):
        rng = np.random.default_rng(seed)
        self.dimension, self.has_odometry = dimension, has_odometry
        self.yaw, self.errors = rng.uniform(-3, 3), SIGMA * rng.standard_t(3, 40)
        self.anchors = {name: at[:dimension] for name, at in ROOM.items()}
        self.values = BOUND | {'dimension': dimension, 'max_speed': SPEED}
        self.values |= {'likelihood.max_short_misfit': 1e6, 'likelihood.max_long_misfit': 1e6}
        self.values |= {'anchor_position_error': ANCHOR_ERROR}
        if has_odometry:
            self.values |= ODOMETRY | {'odometry.position_drift': DRIFT, 'odometry.max_age': 9}

    def place(self, seconds):
        flat = SPEED * (seconds - 1) * cmath.exp(1j * self.yaw)
        return np.array([flat.real, flat.imag, 1.5][: self.dimension])

    def rig(self, level, silent_ticks=0):
        rig = Rig(self.values | {'likelihood.level': level}, self.anchors)
        for tick in range(len(self.errors) + silent_ticks):
            rig.wait(TICK)
            self.seconds = tick * TICK
            if self.has_odometry:
                believed = SPEED * self.seconds, 0.9999 * DRIFT * self.seconds, 0.0
                rig.tracker.add(Odometry(believed, 0.0, rig.now), rig.now)
            if tick < len(self.errors):
                name = list(ROOM)[tick % len(ROOM)]
                distance = math.dist(self.place(self.seconds), self.anchors[name])
                rig.send(name, distance + self.errors[tick])
        return rig

    def excess(self):
        """That of the true pose, as docs/guarantee.md defines it."""
        rig = self.rig(level=7)
        held = rig.tracker.prepare(rig.now).measurements
        ages = np.array([rig.now - each.time for each in held]) / SECOND
        anchors = np.array([self.anchors[each.anchor] for each in held])
        travel = ages * (DRIFT if self.has_odometry else SPEED)
        sigmas = np.hypot(SIGMA, 0.7 * np.hypot(travel, ANCHOR_ERROR))

        def cost(pose):
            back = -ages * complex(SPEED, DRIFT) * cmath.exp(1j * pose[-1]) * self.has_odometry
            antennas = (
                pose[:-1] + np.column_stack([back.real, back.imag, 0 * ages])[:, : len(pose) - 1]
            )
            errors = [each.measured for each in held] - np.linalg.norm(antennas - anchors, axis=1)
            widths = errors / sigmas / np.where(errors > 0, 1.75, 1)
            return 2 * np.log(1 + widths**2 / 4).sum()

        true = np.append(self.place(self.seconds), self.yaw)
        return cost(true) - minimize(cost, true).fun


@settings(max_examples=40, derandomize=True, deadline=None, phases=[Phase.generate])
@given(st.integers(0, 2**32), st.sampled_from([2, 3]), st.booleans())
def test_a_pose_whose_excess_is_the_whole_level_is_held(seed, dimension, has_odometry):
    drive = Drive(seed, dimension, has_odometry)
    excess = drive.excess()
    estimate = drive.rig(level=excess + 1e-3).update()
    assert holds(estimate.region, drive.place(drive.seconds))
    assert not has_odometry or estimate.heading.holds(drive.yaw)
    if not has_odometry:  # with it, the position may be held under another heading
        assert not holds(drive.rig(level=excess / 2).update().region, drive.place(drive.seconds))


@settings(max_examples=12, derandomize=True, deadline=None, phases=[Phase.generate])
@given(st.integers(0, 2**32), st.sampled_from([2, 3]), st.booleans())
def test_a_bound_that_held_at_the_last_range_holds_through_a_silence(seed, dimension, has_odometry):
    drive = Drive(seed, dimension, has_odometry)
    estimate = drive.rig(level=drive.excess() + 1e-3, silent_ticks=100).update()
    assert estimate.region.status == 'STALE' and holds(estimate.region, drive.place(drive.seconds))


def test_a_range_with_no_stamp_is_allowed_its_whole_latency():
    rig = Rig(BOUND | {'max_speed': 5.0, 'input.max_latency': 0.2, 'likelihood.level': 0.1})
    for name, distance in RANGES.items():
        rig.send(name, distance, stamp=None)
    assert holds(rig.update().region, np.add(TARGET, [0.6, 0.79]))


def test_each_link_keeps_five_ranges_that_are_spread_over_the_time_that_they_say_something():
    rig = Rig(BOUND | {'max_speed': 0.025})  # two sigmas take 4 s
    for _ in range(150):
        rig.round()
    held = rig.tracker.prepare(rig.now).measurements
    ages = np.sort([rig.now - each.time for each in held if each.anchor == 'D']) / SECOND
    assert len(ages) == 5 and 2.5 < ages[-1] <= 4 and np.diff(ages).max() < 2


def test_a_spike_is_outvoted_by_its_own_links_earlier_ranges():
    three = {name: ANCHORS[name] for name in 'ABC'}
    rig, ranges = Rig(BOUND, three), ranges_to(TARGET, three)
    sizes = [rig.round(ranges).region.size for _ in range(5)]
    region = rig.round(ranges | {'C': ranges['C'] - 3}).region
    assert region.status == 'OK' and holds(region, TARGET) and region.size < 1.3 * sizes[-1]


def test_a_moved_anchor_is_named_until_it_is_put_back():
    rig = Rig(BOUND | {'max_speed': 0.5})
    for _ in range(6):
        estimate = rig.round(RANGES | {'C': RANGES['C'] - 2})
    assert (estimate.region.status, estimate.suspected) == ('DEGRADED', ('C',))
    assert holds(estimate.region, TARGET) and estimate.contradicts
    assert "anchor 'C' fits the others worse" in estimate.contradiction.detail
    assert rig.notices.counts['suspected anchor']
    for _ in range(6):
        estimate = rig.round()
    assert estimate.region.status == 'OK' and not estimate.suspected


def test_ranges_in_feet_are_inconsistent():
    feet = {name: distance / 0.3048 for name, distance in RANGES.items()}
    assert Rig(BOUND).round(feet).region.status == 'INCONSISTENT'


def test_an_anchor_with_no_offset_of_its_own_takes_the_common_one_and_counts_for_less():
    long = {name: distance + 0.4 for name, distance in RANGES.items()}
    common = BOUND | {'range_offset': 0.4, 'likelihood.new_anchor_sigma': 2 * SIGMA}
    own = {f'anchors.{name}.range_offset': 0.4 for name in ANCHORS}
    new, known = (Rig(values).round(long).region for values in (common, common | own))
    assert holds(new, TARGET) and new.size == pytest.approx(4 * known.size, rel=0.1)


@pytest.mark.parametrize(('stated', 'is_used'), [((0.2, 0.0), True), ((3.0, 0.0), False)])
def test_a_fitted_position_is_used_until_the_anchor_is_moved(stated, is_used):
    values = {'anchors.A.position_error': 0.3, 'anchors.A.fitted_position': [0, 0, 0]}
    for bound in (BOUND, {}):
        place = Rig(bound | values, ANCHORS | {'A': stated}).send('A', 3.0).place
        wanted = ((0, 0, 0), 0) if is_used and bound else ((*stated, 0), 0.3)
        assert (place.position, place.error) == wanted


def test_it_takes_the_place_of_a_bound_from_an_earlier_file_and_says_so():
    old = {'noise.min': -1e-6, 'noise.max': 1e-6, 'smoothing.size': 5}
    rig = Rig(BOUND | old)
    assert rig.round().region.size == Rig(BOUND).round().region.size
    assert rig.notices.counts['unused bound']


@pytest.mark.parametrize(
    ('values', 'name'),
    [
        ({'likelihood.sigma': None}, 'likelihood.sigma'),
        ({'range_scale_error': 0.01}, 'range_scale'),
    ],
)
def test_what_it_lacks_or_cannot_take_is_named(values, name):
    with pytest.raises(InputError, match=name):
        Rig(BOUND | values)


def test_a_new_level_drops_the_ranges_that_were_held_under_the_old_one():
    rig = Rig(BOUND)
    rig.round()
    rig.change({'likelihood.level': 3})
    assert rig.update().region.status == 'NO_DATA'


def test_a_tag_on_a_long_arm_may_swing_freely_after_the_last_range():
    ring = {f'{k}': (9 * math.cos(k), 9 * math.sin(k)) for k in range(8)}
    tags = {'middle': (0, 0), 'arm': (0.5, 0)}
    values = {f'tags.{tag}.position': list(at) for tag, at in tags.items()}
    values |= {'likelihood.sigma': 0.01, 'likelihood.level': 1, 'max_turn_rate': 1, 'timeout': 5}
    rig = Rig(BOUND | values, ring)
    for tag, mount in tags.items():
        for name, at in ring.items():
            rig.tracker.add(Reading(name, math.dist(mount, at), rig.now, tag=tag), rig.now)
    rig.wait(1)
    heading = rig.update().heading
    assert heading.holds(0.999) and heading.holds(-0.999) and not heading.holds(3)


def test_on_a_curved_earth_a_mirror_image_under_the_floor_is_not_the_best_fit():
    ceiling = {f'{k}': (5 * math.cos(k), 5 * math.sin(k), 0.02 * k**2) for k in range(6)}
    values = {'dimension': 3, 'workspace.z': [0, 4], 'geo.datum': [46, 8], 'geo.curved': True}
    values |= {'likelihood.sigma': 0.005, 'likelihood.max_short_misfit': 99}
    rig = Rig(BOUND | values | {'likelihood.max_long_misfit': 99}, ceiling)
    region = rig.round(ranges_to((1, 0, -1), ceiling)).region
    assert region.status == 'OK' and region.lower[2] > -0.01
