"""Every kind of bound, and every widening, at its very edge.

Anchors surround the target. Every error is as large as its bound allows, and all push the same way,
so the true position is the only one left near it. A region that is too small by a hair is empty.
"""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from base_case import Rig, holds
from hypothesis import given, settings
from hypothesis import strategies as st

from lfr_localizer.decoding.readings import SECOND, Odometry, Pose, Reading

LONG, SHORT = 1, -1
END = 0.4
"""Metres: each end of an interval or of a capped bound, and the ellipsoid's sigma."""
CAP = 0.6
ALMOST = 1 - 1e-6
ANCHOR_ERROR, SPEED, AGE, SCALE_ERROR, HEIGHTS = 0.2, 4.0, 0.1, 0.02, (1.0, 1.5)

KINDS = ['intervals', 'ellipsoid', 'capped']
WIDENINGS = ['anchor error', 'age', 'latency', 'moving anchor', 'height', 'scale', 'outlier']


@dataclass
class Squeeze:
    kind: str
    side: int
    widenings: frozenset
    dimension: int = 2
    seed: int = 0

    def __post_init__(self):
        rng = np.random.default_rng(self.seed)
        self.target = np.append(rng.uniform(-50, 50, 2), 0.0)
        if self.dimension == 2:
            turns = rng.uniform(0, math.tau) + np.arange(4) * math.tau / 4
            towards = np.column_stack([np.cos(turns), np.sin(turns), np.zeros(4)])
        else:
            axes = np.linalg.qr(rng.normal(size=(3, 3)))[0]
            towards = np.vstack([axes, -axes])
        self.anchors = dict(zip('ABCDEF', self.target + 12 * towards, strict=False))
        if self.has('height'):  # the anchors are above, so the lowest target is the farthest
            self.anchors = {name: at + np.array([0, 0, 4.0]) for name, at in self.anchors.items()}
            self.target[2] = HEIGHTS[0] if self.side == LONG else HEIGHTS[1]
        self.wrong = {}
        if self.has('outlier'):
            self.wrong['outlier'] = -5.0
        if self.kind == 'capped':
            self.wrong['blocked'] = 5.0
        self.anchors |= {name: self.anchors['A'] + [1, 2, 0] for name in self.wrong}

    def has(self, widening):
        return widening in self.widenings and (widening != 'height' or self.dimension == 2)

    @property
    def error(self):
        """That of each anchor in the ring, so that together they use up the bound."""
        count = len(self.anchors) - len(self.wrong)
        left = 1 - CAP**2 if self.kind == 'capped' else 1
        share = 1 if self.kind == 'intervals' else math.sqrt(left / count)
        return self.side * END * share * ALMOST

    def parameters(self):
        names = list(self.anchors)
        values = {'dimension': self.dimension, 'noise.min': -END, 'noise.max': END}
        if self.kind == 'capped':
            values['noise.cap'] = CAP
        if self.kind == 'ellipsoid':
            shape = (END**2 * np.eye(len(names))).ravel().tolist()
            values |= {'noise.min': None, 'noise.max': None}
            values |= {'noise.anchors': names, 'noise.shape': shape}
        return values | {
            'anchor_position_error': ANCHOR_ERROR * self.has('anchor error'),
            'anchor_max_speed': SPEED * self.has('moving anchor'),
            'max_speed': SPEED,
            'input.max_latency': AGE,
            'workspace.z': list(HEIGHTS) if self.has('height') else [],
            'range_scale_error': SCALE_ERROR * self.has('scale'),
            'max_outliers': int(self.has('outlier')),
        }

    def range_of(self, name, seconds_ago):
        """Both ends have moved as far as they may, to make it longer or shorter."""
        stated = self.anchors[name]
        step = (stated - self.target) * [1, 1, self.dimension == 3]
        antenna = self.target - self.side * SPEED * seconds_ago * step / np.linalg.norm(step)
        anchor_moved = ANCHOR_ERROR * self.has('anchor error')
        anchor_moved += SPEED * AGE * self.has('moving anchor')
        distance = math.dist(antenna, stated) + self.side * anchor_moved
        scale = 1 + self.side * SCALE_ERROR * self.has('scale')
        return scale * distance + self.wrong.get(name, self.error)

    def is_held(self, beyond=0.0):
        """With each range `beyond` metres past its bound."""
        rig = Rig(self.parameters(), {})
        earlier = rig.now - round(AGE * SECOND)
        for name, position in self.anchors.items():
            is_late = name == 'A' and (self.has('age') or self.has('latency'))
            measured_at = earlier if is_late else rig.now
            posed_at = measured_at - round(AGE * SECOND) * self.has('moving anchor')
            rig.tracker.add(pose_of(name, position, posed_at), rig.now, rig.now - posed_at)
            distance = self.range_of(name, AGE * is_late) + self.side * beyond
            is_unstamped = is_late and self.has('latency')
            rig.send(name, float(np.float32(distance)), None if is_unstamped else measured_at)
        estimate = rig.update()
        assert estimate.time == rig.now
        return holds(estimate.region, self.target[: self.dimension])


def pose_of(name, position, stamp):
    return Pose(name, tuple(position.tolist()), stamp)


@pytest.mark.parametrize('side', [LONG, SHORT])
@pytest.mark.parametrize('widening', ['none', *WIDENINGS])
@pytest.mark.parametrize('kind', KINDS)
def test_the_target_is_held_at_the_edge_and_lost_just_beyond(kind, widening, side):
    scene = Squeeze(kind, side, frozenset([widening]))
    assert scene.is_held()
    # Around one old range, or an unknown scale, the ellipsoid that holds the errors has room left.
    has_room = kind == 'ellipsoid' and widening in ('age', 'latency', 'scale')
    assert not scene.is_held(beyond=0.25 if has_room else 0.02)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    kind=st.sampled_from(KINDS),
    side=st.sampled_from([LONG, SHORT]),
    widenings=st.frozensets(st.sampled_from(WIDENINGS)),
    dimension=st.sampled_from([2, 2, 3]),
    seed=st.integers(0, 2**32),
)
def test_the_target_is_held_with_any_widenings_together(kind, side, widenings, dimension, seed):
    assert Squeeze(kind, side, widenings, dimension, seed).is_held()


@pytest.mark.parametrize('kind', KINDS)
@pytest.mark.parametrize('distance', [1e5 + 0.0039, 1e5 + 0.004])
def test_a_long_range_may_be_rounded_to_float32_either_way(kind, distance):
    noise = {'noise.min': -1e-4, 'noise.max': 1e-4}
    if kind == 'capped':
        noise['noise.cap'] = 1.0
    if kind == 'ellipsoid':
        noise = {'noise.min': None, 'noise.max': None, 'noise.anchors': list('ABCD')}
        noise['noise.shape'] = (1e-8 * np.eye(4)).ravel().tolist()
    ring = {'A': (distance, 0), 'B': (0, distance), 'C': (-distance, 0), 'D': (0, -distance)}
    estimate = Rig(noise, ring).round(dict.fromkeys(ring, float(np.float32(distance))))
    assert holds(estimate.region, (0, 0))


def is_held_by_carried_ranges(side, share_of_bound, block, spikes=0):
    """A robot with exact odometry creeps along. Only the carried ranges have a tight bound."""
    window, ring = 24, {'A': (20, 0), 'B': (0, 20), 'C': (-20, 0), 'D': (0, -20)}
    values = {'noise.min': -3.0, 'noise.max': 3.0, 'max_speed': 1.0, 'max_turn_rate': 1.0}
    values |= {'odometry.topic': 'odom', 'odometry.position_error': 0, 'odometry.yaw_error': 0}
    values |= {'odometry.window': window, 'odometry.max_age': 2.4, 'odometry.noise': [-END, END]}
    error = side * END * share_of_bound
    if spikes:
        values['odometry.max_spikes'] = spikes
    else:
        values |= {'odometry.cap': CAP, 'odometry.block': block}
        error /= math.sqrt(window // block)
    rig = Rig(values, ring)
    for step in range(window):
        rig.wait(0.095)
        at, name = (0.05 * step, 0.0), 'ABCD'[step % 4]
        is_outvoted = block == 3 and step // 4 % 3 == 1
        spike = 2.0 * (-1) ** step * (is_outvoted or step < spikes)
        rig.tracker.add(Odometry((at[0] + 9, 9.0, 0.0), 0.0, rig.now), rig.now)
        rig.tracker.add(Reading(name, math.dist(at, ring[name]) + error + spike, rig.now), rig.now)
    estimate = rig.update()
    return holds(estimate.region, at) and estimate.heading.holds(0.0)


@pytest.mark.parametrize('side', [LONG, SHORT])
@pytest.mark.parametrize('rule', [{'block': 1}, {'block': 3}, {'block': 1, 'spikes': 2}], ids=str)
def test_carried_ranges_hold_the_pose_at_their_edge_and_not_beyond(side, rule):
    assert is_held_by_carried_ranges(side, ALMOST, **rule)
    assert not is_held_by_carried_ranges(side, 1.05, **rule)
