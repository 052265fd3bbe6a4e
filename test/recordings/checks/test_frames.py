"""Each usual mistake is named, and a sound run is never blamed."""

import cmath
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sites import Site

from lfr_localizer.decoding.readings import Odometry
from lfr_localizer.recordings.checks.frames.mistakes import TrueYawMistake, find_mistake
from lfr_localizer.recordings.checks.frames.scene import sample_scene
from lfr_localizer.settings.parameters import parse_partial

SITE = Site(mounts={'a': 0.5 + 0.3j, 'b': -0.4, 'c': 0.2 - 0.4j}, odometry=True, rate=45)
RUN = SITE.run(0, 40)


def same(*values):
    return values


def verdict(*, odometry=same, truth=same, yaw=lambda yaw: yaw, **changes):
    def changed(item):
        *position, turn = odometry(*item.position, item.yaw)
        return item._replace(position=tuple(position), yaw=turn)

    events = [(t, changed(item) if isinstance(item, Odometry) else item) for t, item in RUN.events]
    true = (lambda t: truth(*RUN.truth(t)), lambda t: yaw(RUN.yaw(t))) if truth else (None, None)
    return find_mistake(sample_scene(events, parse_partial(SITE.given | changes), *true))


def swapped(group, one, other):
    one, other = (f'{group}.{name}.position' for name in (one, other))
    return {one: SITE.given[other], other: SITE.given[one]}


def each(group, change):
    return {name: change(*at) for name, at in SITE.given.items() if name.startswith(group)}


@pytest.mark.parametrize('truth', [same, None], ids=['truth', 'no truth'])
@pytest.mark.parametrize(
    ('changes', 'named'),
    [
        ({'odometry': lambda x, y, z, yaw: (x, -y, z, -yaw)}, 'odometry is the mirror image'),
        ({'odometry': lambda x, y, z, yaw: (y, x, z, math.pi / 2 - yaw)}, 'y and its yaw'),
        ({'odometry': lambda x, y, z, yaw: (x, z, -y, yaw)}, 'odometry has y up'),
        (swapped('tags', 'a', 'b'), "tags 'a' and 'b' fit if they change places"),
        (each('tags', lambda x, y: [x, -y]), "tags' frame is mirrored; give its (x, -y, z)"),
        (swapped('anchors', 1, 3), "anchors '1' and '3' fit if they change places"),
        (each('anchors', lambda x, y, z: [x, z, -y]), 'has y up'),
    ],
    ids=range(7),
)
def test_a_mistake_in_what_the_node_would_get(changes, named, truth):
    mistake = verdict(truth=truth, **changes, **{'workspace.z': [0, 0]})
    assert named in mistake.advice and not isinstance(mistake, TrueYawMistake)


@pytest.mark.parametrize(
    ('truth', 'named'),
    [
        (lambda x, y, z: (y, x, z), 'truth has x and y swapped'),
        (lambda x, y, z: (x, -y, z), 'truth is mirrored; give its (x, -y, z)'),
        (lambda x, y, z: (x, z, -y), 'truth has y up; give its (x, -z, y)'),
        (lambda x, y, z: (-y, x, math.nan), 'truth is rotated by 90 degrees'),
        (
            lambda x, y, z: ((w := complex(x, y) * cmath.exp(0.35j)).real, w.imag, z),
            'by 20 degrees',
        ),
    ],
)
def test_a_mistake_in_the_truth(truth, named):
    assert named in verdict(truth=truth, yaw=lambda _: None).advice


@pytest.mark.parametrize(('sign', 'turn'), [(1, math.pi / 2), (1, -0.4), (-1, math.pi / 2)])
def test_the_true_yaw_is_corrected(sign, turn):
    mistake = verdict(yaw=lambda yaw: sign * yaw + turn)
    assert "truth's yaw" in mistake.advice
    assert mistake.corrected(sign * 0.3 + turn) == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize('has_truth', [True, False])
@pytest.mark.parametrize('scale', [0.97, 1.02, 1.03])
@pytest.mark.parametrize('seed', range(3))
def test_a_wrong_speed_of_sound_is_no_wrong_frame(seed, scale, has_truth):
    site = Site(seed, count=4, size=700, speed=8, noise=0.2, rate=2)
    site.scale, site.anchors[:, 2] = scale, -40
    run = site.run(0, 200)
    site.anchors[:, 2] -= 10  # and so the target, 10 m under water
    truth = (lambda t: (*run.truth(t)[:2], -10.0)) if has_truth else None
    stated = parse_partial(site.given | {'workspace.z': [-10, -10]})
    assert not find_mistake(sample_scene(run.events, stated, truth, None))


@settings(max_examples=12, derandomize=True, deadline=None)
@given(
    st.builds(
        Site,
        seed=st.integers(0, 999),
        count=st.integers(3, 6),
        dimension=st.sampled_from([2, 3]),
        noise=st.floats(0.005, 0.3),
        delay=st.floats(0, 0.4),
        odometry=st.booleans(),
        mounts=st.sampled_from([{}, SITE.mounts]),
    ),
    st.floats(0, 1),
    st.booleans(),
)
def test_a_run_that_is_only_uncalibrated_is_not_blamed(site, reach, has_truth):
    run = site.run(0, 20, reach)
    true = (run.truth, run.yaw) if has_truth else (None, None)
    assert not find_mistake(sample_scene(run.events, parse_partial(site.given), *true))
