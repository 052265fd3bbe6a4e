"""Random robots whose bounds are the least that their own errors keep."""

import math

import numpy as np
from base_case import Rig, holds
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from lfr_localizer.decoding.readings import Odometry, Reading

TICK, TICKS, MAX_AGE = 0.025, 160, 1.5
SPEED, TURN_RATE, NOISE = 1.0, 4.0, 0.01
ANCHORS = {'A': (-6, 0), 'B': (6, 1), 'C': (0, -6), 'D': (1, 7)}


def drive(rng):
    """Stops, spins and reversals, at once and at full speed. Positions are complex."""
    commands = rng.choice([-1.0, 0.0, 1.0], (TICKS, 2)).repeat(
        rng.choice([2, 6, 40], TICKS), axis=0
    )
    speeds, rates = (0.9999 * TICK * commands[:TICKS] * [SPEED, TURN_RATE]).T
    yaws = rng.uniform(-4, 4) + rates.cumsum()
    return (speeds * np.exp(1j * yaws)).cumsum(), yaws, np.abs(speeds), np.abs(rates)


def report(rng, places, yaws, shares, drifts):
    """Odometry that is off by all of each share and drift, one way or the other."""
    signs, times = rng.choice([-1, 1], 4), TICK * np.arange(TICKS)
    own_yaws = yaws * (1 + signs[0] * shares[1]) + signs[1] * drifts[1] * times
    steps = np.diff(places, prepend=0) * (1 + signs[2] * shares[0]) + signs[3] * drifts[0] * TICK
    return 9 + (steps * np.exp(1j * (own_yaws - yaws))).cumsum(), own_yaws


def least_constants(true, own, sent, amounts, shares, drifts):
    """Over every pair of messages. A short step counts as straight, and a long one as driven."""
    (places, yaws), (own_places, own_yaws) = true, own
    first, last = (sent[each] for each in np.triu_indices(len(sent), 1))
    moves = (places[last] - places[first]) * np.exp(-1j * yaws[last])
    own_moves = (own_places[last] - own_places[first]) * np.exp(-1j * own_yaws[last])
    errors = np.abs(moves - own_moves), np.abs((yaws - own_yaws)[last] - (yaws - own_yaws)[first])
    seconds = TICK * (last - first)
    for values, error, amount, share, drift in zip(
        true, errors, amounts, shares, drifts, strict=True
    ):
        is_short = TICK * np.diff(sent) < 0.11
        sums = np.zeros(TICKS)
        steps = np.where(is_short, np.abs(np.diff(values[sent])), np.diff(amount.cumsum()[sent]))
        sums[sent[1:]] = steps.cumsum()
        rest = error - drift * seconds - share * (sums[last] - sums[first])
        yield float(rest[seconds <= MAX_AGE + 1e-6].max(initial=0.0))


@settings(max_examples=30, derandomize=True, deadline=None, phases=[Phase.generate])
@given(
    seed=st.integers(0, 2**32),
    shares=st.tuples(*[st.sampled_from([0.0, 0.2])] * 2),
    drifts=st.tuples(*[st.sampled_from([0.0, 0.03])] * 2),
    stride=st.sampled_from([1, 2, 4, 8]),
    tags=st.integers(0, 2),
    window=st.sampled_from([{}, {'odometry.cap': 0.5, 'odometry.noise': [-1e-3, 1e-3]}]),
)
def test_the_pose_is_held_whatever_is_missing(seed, shares, drifts, stride, tags, window):
    rng = np.random.default_rng(seed)
    places, yaws, *amounts = drive(rng)
    own = report(rng, places, yaws, shares, drifts)
    is_kept = (rng.random(TICKS) < 0.75).repeat(rng.choice([1, 4, 34], TICKS, p=[0.7, 0.2, 0.1]))
    sent = np.flatnonzero(is_kept[:TICKS] & (np.arange(TICKS) % stride == 0))
    constants = least_constants((places, yaws), own, sent, amounts, shares, drifts)

    mounts = {f't{k}': complex(*rng.uniform(-0.6, 0.6, 2)) for k in range(tags)}
    values = {f'tags.{tag}.position': [at.real, at.imag] for tag, at in mounts.items()}
    names = 'position_error', 'yaw_error', 'path_share', 'turn_share', 'position_drift', 'yaw_drift'
    values |= zip((f'odometry.{n}' for n in names), [*constants, *shares, *drifts], strict=True)
    values |= {'max_speed': SPEED, 'max_turn_rate': TURN_RATE, 'odometry.topic': 'odom'}
    values |= {'noise.min': -NOISE, 'noise.max': NOISE, 'odometry.max_age': MAX_AGE}
    rig = Rig(values | {'odometry.max_gap': 1.2, 'odometry.block': 1 + seed % 3} | window, ANCHORS)
    for tick, (place, yaw) in enumerate(zip(places, yaws, strict=True)):
        rig.wait(TICK)
        if tick in sent:
            at, turn = own[0][tick], math.remainder(own[1][tick], math.tau)
            rig.tracker.add(Odometry((at.real, at.imag, 0.0), turn, rig.now), rig.now)
        name, tag = 'ABCD'[tick % 4], f't{tick // 4 % tags}' if tags else ''
        distance = abs(place + mounts.get(tag, 0) * np.exp(1j * yaw) - complex(*ANCHORS[name]))
        error = 0.9999 * NOISE * rng.choice([-1, 1]) * (not window)
        rig.tracker.add(Reading(name, distance + error, rig.now, tag=tag), rig.now)
        if tick % 5 == 4:
            estimate = rig.update()
            assert holds(estimate.region, (place.real, place.imag)) and estimate.heading.holds(yaw)
