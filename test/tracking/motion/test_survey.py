"""A target that stays put, and a scale that is not known."""

import math
from itertools import pairwise

import numpy as np
import pytest
from base_case import RANGES, TARGET, Rig, holds, ranges_to
from hypothesis import given, settings
from hypothesis import strategies as st

BEACON = (120.0, -80.0, -3000.0)


def survey(scale, seed):
    """A circle 2 km across, then a pass overhead: 80 pings, good to 5 m."""
    rng = np.random.default_rng(seed)
    values = {'dimension': 3, 'noise.min': -5, 'noise.max': 5, 'range_scale_error': 0.01}
    rig = Rig(values | {'anchor_max_speed': 6.0, 'workspace.z': [-6000, 0]}, {})
    circle = [(1e3 * math.cos(a), 1e3 * math.sin(a)) for a in np.linspace(0, math.tau, 60)]
    for at in [*circle, *((x, 0.0) for x in np.linspace(900, -1000, 20))]:
        rig.wait(30)
        rig.place('ship', at)
        rig.send('ship', scale * math.dist((*at, 0), BEACON) + rng.uniform(-5, 5))
        yield rig.update()


def test_a_ship_finds_a_beacon_on_the_seabed_without_knowing_the_speed_of_sound():
    estimates = list(survey(1.006, 0))
    assert all(holds(e.region, BEACON) and e.scale[0] <= 1.006 <= e.scale[1] for e in estimates)
    assert (estimates[-1].region.upper - estimates[-1].region.lower)[:2].max() <= 15


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([0.9501, 1.0, 1.0499]), st.integers(0, 1))
def test_the_scale_that_survives_holds_the_true_one(seed, scale, outliers):
    rng = np.random.default_rng(seed)
    values = {'range_scale': 2.0, 'range_scale_error': 0.05, 'max_outliers': outliers}
    rig, target = Rig(values | {'workspace.z': [1, 2], 'max_speed': 0.1}), rng.uniform(1, 7, 2)
    slant = {name: math.hypot(flat, rng.choice([1, 2])) for name, flat in ranges_to(target).items()}
    errors = rng.choice([-0.0999, 0.0999], 4) + np.array([9.0 * outliers, 0, 0, 0])
    estimate = rig.round(
        {n: 2 * (scale * slant[n] + e) for n, e in zip(slant, errors, strict=True)}
    )
    assert holds(estimate.region, target) and estimate.scale[0] <= 2 * scale <= estimate.scale[1]


def test_the_scale_is_narrowed_by_anchors_all_round():
    low, high = Rig({'range_scale_error': 0.2}).round({n: 1.1 * r for n, r in RANGES.items()}).scale
    assert 1.07 < low < 1.1 < high < 1.13


@pytest.mark.parametrize('seed', range(2))
def test_the_region_of_a_target_that_stays_put_never_grows(seed):
    rng, regions = np.random.default_rng(seed), []
    rig = Rig({'anchor_max_speed': 9.0, 'window.size': 3, 'noise.max': 1.0}, {})
    for step in range(60):
        rig.wait(1)
        at = (4.0 * min(step, 10) - 20, 8.0 + 3 * max(step - 10, 0))
        rig.place('drone', at)
        rig.send('drone', math.dist(at, TARGET) + rng.uniform(-0.1, 1.0))
        regions.append(rig.update().region)
    assert all(holds(region, TARGET) for region in regions)
    for before, after in pairwise(regions):
        assert after.size <= before.size
        assert sum(p.size for p in after.parts) <= sum(p.size for p in before.parts)


def test_a_target_that_was_moved_after_all_is_found_again():
    rig = Rig()
    rig.round()
    for _ in range(2):
        estimate = rig.round(ranges_to((7, 5)))
    assert holds(estimate.region, (7, 5))
