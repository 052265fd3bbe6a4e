"""What calibration sets aside, asks for and distrusts, on simulated walks."""

import math
import random

import pytest
from base_case import ANCHORS, positions

from lfr_localizer.calibration.calibrate import calibrate
from lfr_localizer.decoding.readings import SECOND, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices
from lfr_localizer.settings.parameters import parse

QUIET = Notices(lambda _: None)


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


def is_tight(settings):
    """The errors are within 3 cm, so the drift that every bound allows for is most of this."""
    return settings.likelihood.sigma < 0.045 and settings.likelihood.level < 15


@pytest.mark.parametrize('delay', [-0.1, 0.0, 0.35])
def test_the_delay_is_found(delay):
    settings, result = fitted(log(delay=delay))
    assert settings.input.delay == pytest.approx(delay, abs=0.005)
    assert is_tight(settings) and not result.troubles


def test_an_anchor_that_is_blocked_for_a_while_is_named_and_spoils_nothing():
    def blocked(step, name, distance):
        return distance + (3 + step / 500) * (name == 'C' and 200 < step < 330)

    settings, result = fitted(log(blocked))
    assert settings.likelihood.sigma < 0.05 and "from anchor 'C'" in result.troubles[-1].detail
    assert abs(settings.offset('C')) < 0.02


@pytest.mark.parametrize('code', [0.0, -1.0, 65.535])
def test_a_failure_code_is_named_and_skipped_from_then_on(code):
    events = log(lambda step, _, distance: code if step % 40 == 1 else distance)
    settings, result = fitted(events)
    assert settings.input.failure_codes == (code,) and is_tight(settings)
    assert f"anchor 'B' sent {code:g}" in result.troubles[0].detail


@pytest.mark.parametrize('seconds', [0.1, 2.0])
def test_a_glitch_in_the_truth_is_set_aside(seconds):
    def truth(time):
        return (0.0, 0.0, 0.0) if 8 < time / SECOND < 8 + seconds else walk(time)

    settings, result = fitted(log(), {}, truth)
    assert 1 < settings.max_speed < 1.2 and is_tight(settings)
    assert 'the truth jumps' in result.troubles[0].detail


def test_an_unknown_height_is_asked_for_and_then_used():
    high = {name: (*at, 1.5) for name, at in ANCHORS.items()}
    events, truth = log(anchors=high), lambda time: walk(time, math.nan)
    with pytest.raises(InputError, match=r'workspace\.z'):
        fitted(events, {}, truth, high)
    settings, _ = fitted(events, {'workspace.z': [-0.1, 0.1]}, truth, high)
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
    first = fitted(events, given, truth)[1].troubles[0]
    assert first.kind == 'do not trust this fit' and cause in first.detail
