"""What calibration chooses, and what it distrusts, on simulated walks."""

import math
import random

import pytest
from base_case import ANCHORS, positions
from sites import Site

from lfr_localizer.calibration.calibrate import calibrate
from lfr_localizer.decoding.readings import SECOND, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices
from lfr_localizer.offline.replay import replay
from lfr_localizer.settings.parameters import parse

QUIET = Notices(lambda _: None)
PLAIN = {'smoothing.size': 1, 'max_outliers': 0}


def walk(time, z=0.0):
    return 5 + 3 * math.cos(time / SECOND / 3), 4 + 3 * math.sin(time / SECOND / 3), z


def log(distort=lambda step, name, distance: distance, delay=0.0, start=0, anchors=ANCHORS):
    rng, events = random.Random(start), []
    for step in range(start, start + 600):
        time, name = step * SECOND // 30, 'ABCD'[step % 4]
        distance = math.dist(walk(time - delay * SECOND), (*anchors[name], 0)[:3])
        reading = distort(step, name, distance + rng.uniform(-0.03, 0.03))
        events.append((time, Reading(name, reading, time)))
    return events


def fitted(events, given=None, truth=walk, anchors=ANCHORS):
    result = calibrate(
        events, truth, positions(anchors) | (given or {}), QUIET, keep_positions=True
    )
    return parse(result.values), result


def widest(settings):
    return max(abs(limit) for name in ANCHORS for limit in settings.error_limits(name))


@pytest.mark.parametrize('delay', [-0.1, 0.0, 0.35])
def test_the_delay_is_found(delay):
    settings, result = fitted(log(delay=delay), PLAIN)
    assert settings.input.delay == pytest.approx(delay, abs=0.005)
    assert widest(settings) < 0.08 and not result.troubles


def test_spikes_on_every_anchor_are_smoothed_away_and_the_choice_holds_on_new_data():
    def spiky(step, name, distance):
        return distance + (2 + step / 600) * (step % 23 < 2)

    settings, result = fitted(log(spiky))
    score = replay(log(spiky, start=600), settings, QUIET, walk)
    assert settings.smoothing.size > 1 and score.held == score.checked > 595
    assert score.sizes.quantile(0.5) < 0.1 and len(result.report) <= 14


def test_errors_common_to_all_anchors_give_an_ellipsoid():
    settings, result = fitted(
        log(lambda step, _, distance: distance + 0.3 * math.sin(step / 20)), {'max_outliers': 0}
    )
    assert settings.noise.shape[1] > 0.5 * settings.noise.shape[0]
    assert 'm², with max_outliers: 1' in '\n'.join(result.report)


def test_an_anchor_that_is_blocked_for_a_while_is_named_and_left_out():
    def blocked(step, name, distance):
        return distance + (3 + step / 500) * (name == 'C' and 200 < step < 330)

    settings, result = fitted(log(blocked))
    assert settings.max_outliers == 1 and widest(settings) < 0.15
    assert "from anchor 'C'" in result.troubles[-1].detail


def test_a_link_that_was_blocked_for_a_moment_may_be_blocked_for_longer():
    site = Site(count=6)

    def blocked(run, start, end):
        run.events = [
            (t, r._replace(range=r.range + 2 * (r.anchor == '1' and start < t / SECOND < end)))
            for t, r in run.events
        ]
        return run

    first, second = blocked(site.run(0, 60), 59.1, 60), blocked(site.run(1, 12), 4, 8)
    settings = parse(first.calibrate(with_truth=True).values)
    score = replay(second.events, settings, QUIET, second.truth)
    assert score.held == score.checked > len(second.events) - 3


def test_bounds_that_allow_for_no_blocked_link_say_so():
    site = Site(count=4, rate=4)
    assert 'no blocked link' in ' '.join(site.run(0, 60).calibrate(with_truth=True).report)


@pytest.mark.parametrize('code', [0.0, -1.0, 65.535])
def test_a_failure_code_is_named_and_skipped_from_then_on(code):
    events = log(lambda step, _, distance: code if step % 40 == 1 else distance)
    settings, result = fitted(events, PLAIN)
    assert settings.input.failure_codes == (code,) and widest(settings) < 0.08
    assert f"anchor 'B' sent {code:g}" in result.troubles[0].detail


@pytest.mark.parametrize('seconds', [0.1, 2.0])
def test_a_glitch_in_the_truth_is_set_aside(seconds):
    def truth(time):
        return (0.0, 0.0, 0.0) if 8 < time / SECOND < 8 + seconds else walk(time)

    settings, result = fitted(log(), PLAIN, truth)
    assert 1 < settings.max_speed < 1.2 and widest(settings) < 0.08
    assert 'the truth jumps' in result.troubles[0].detail


def test_an_unknown_height_is_asked_for_and_then_used():
    high = {name: (*at, 1.5) for name, at in ANCHORS.items()}
    events, truth = log(anchors=high), lambda time: walk(time, math.nan)
    with pytest.raises(InputError, match=r'workspace\.z'):
        fitted(events, PLAIN, truth, high)
    settings, _ = fitted(events, PLAIN | {'workspace.z': [-0.1, 0.1]}, truth, high)
    assert settings.range_scale == pytest.approx(1, abs=0.003)


@pytest.mark.parametrize(
    ('events', 'given', 'truth', 'cause'),
    [
        (log(), {}, lambda t: (walk(t)[0] + 2, *walk(t)[1:]), "the truth's frame"),
        (log(), {'max_speed': 0.5}, walk, 'beyond max_speed'),
        (log(), {'noise.min': -0.001, 'noise.max': 0.001}, walk, 'hold-out'),
    ],
    ids=['frame', 'speed', 'bounds'],
)
def test_a_fit_that_cannot_be_trusted_says_so_first(events, given, truth, cause):
    first = fitted(events, PLAIN | given, truth)[1].troubles[0]
    assert first.kind == 'do not trust this fit' and cause in first.detail
