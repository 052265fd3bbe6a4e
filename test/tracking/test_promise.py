"""Whatever moves and however late it reports, each region holds the target at its own time."""

import numpy as np
from base_case import START, Rig, holds
from hypothesis import given, settings
from hypothesis import strategies as st

from lfr_localizer.decoding.readings import SECOND

LATENCY = 0.1


def mover(rng, speed, height=None):
    """A position as a function of time, round a random circle at just under `speed`."""
    centre, radius = rng.uniform(-10, 10, 3), rng.choice([0.5, 30.0])
    plane = np.linalg.qr(rng.normal(size=(3, 2)))[0].T
    if height is not None:
        centre[2], plane = height, np.eye(3)[:2]

    def at(time):
        angle = 0.999 * speed * (time - START) / SECOND / radius
        return centre + radius * np.array([np.cos(angle) - 1, np.sin(angle)]) @ plane

    return at


def on_the_edge(rng, size):
    vector = rng.normal(size=size)
    return 0.999 * vector / np.linalg.norm(vector)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 2**32),
    count=st.integers(1, 6),
    dimension=st.sampled_from([2, 2, 3]),
    speed=st.sampled_from([0.0, 0.3, 5.0]),
    anchor_speed=st.sampled_from([0.0, 4.0]),
    noise=st.sampled_from(['intervals', 'outlier', 'ellipsoid']),
    stamped=st.booleans(),
)
def test_every_region_holds_the_target(seed, count, dimension, speed, anchor_speed, noise, stamped):
    rng, names = np.random.default_rng(seed), list('ABCDEF'[:count])
    values = {'dimension': dimension, 'max_speed': speed, 'anchor_max_speed': anchor_speed}
    values |= {'anchor_position_error': 0.05, 'noise.max': 0.3, 'window.size': 4}
    values |= {'max_outliers': int(noise == 'outlier'), 'window.outlier': 'anchor'}
    root = 0.2 * (np.eye(count) + 0.3 * rng.normal(size=(count, count)))
    joint_errors = root @ on_the_edge(rng, count)
    if noise == 'ellipsoid':
        values |= {'noise.min': None, 'noise.max': None, 'noise.anchors': names, 'refine': False}
        values |= {'noise.shape': (root @ root.T).ravel().tolist(), 'directions': 2 * dimension}
    if dimension == 2:
        values['workspace.z'] = [1.0, 1.5]
    rig = Rig(values, {})
    target = mover(rng, speed, rng.choice([1.0, 1.5]) if dimension == 2 else None)
    anchors = [mover(rng, anchor_speed) for _ in names]

    for _ in range(12):
        index = rng.integers(count)
        rig.wait(rng.choice([0.001, 0.05, 0.3, 2.0]))
        posed, ranged = (rig.now - round(rng.choice([0, LATENCY]) * SECOND) for _ in range(2))
        if rng.uniform() < 0.7:
            reported = anchors[index](posed) + 0.05 * on_the_edge(rng, 3)
            rig.place(names[index], reported.tolist(), posed if stamped else None)
        error = joint_errors[index] if noise == 'ellipsoid' else rng.choice([-0.1, 0.3])
        error += rng.normal(scale=10) * (noise == 'outlier' and index == 0)
        if rng.uniform() < 0.9:
            distance = np.linalg.norm(target(ranged) - anchors[index](ranged)) + error
            rig.send(names[index], float(np.float32(distance)), ranged if stamped else None)
        estimate = rig.update()
        if estimate.region.status != 'NO_DATA':
            assert holds(estimate.region, target(estimate.time)[:dimension])
