"""Calibrating with no truth, judged on another run of the same site."""

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from sites import Site

from lfr_localizer.decoding.readings import SECOND, Reading
from lfr_localizer.errors import InputError

MOUNTS = {'front': 0.4 + 0.1j, 'back': -0.4}


@settings(max_examples=4, derandomize=True, deadline=None, phases=[Phase.generate])
@given(st.integers(0, 999), st.integers(4, 7), st.floats(4, 200), st.floats(0.02, 1))
def test_the_bounds_hold_on_the_next_run_however_little_of_the_site_was_seen(
    seed, count, size, reach
):
    site = Site(seed, count, size=size, speed=size / 12, noise=size / 300)
    score = site.run(1, 10).score(site.run(0, 40, reach).calibrate())
    assert score.held >= 0.99 * 160 and score.sizes.quantile(0.5) < (size / 6) ** 2


def test_the_path_the_scale_and_the_offsets_are_found():
    run = (site := Site(count=6)).run(0, 60)
    result = run.calibrate(without=['max_speed'])
    samples = result.fitted.samples
    assert len(samples) == len(run.events)
    for seconds, target in zip(samples.seconds, samples.targets, strict=True):
        assert target == pytest.approx(run.truth(seconds * SECOND), abs=0.2)
    assert result.values['range_scale'] == pytest.approx(site.scale, abs=0.015)
    offsets = [result.values[f'anchors.{k}.range_offset'] for k in range(6)]
    assert offsets == pytest.approx(site.offsets, abs=0.1)
    assert 1 < result.values['max_speed'] < 2 and not result.troubles
    report = '\n'.join(result.report)
    assert 'cannot show how often the regions hold' in report and 'held' not in report
    assert 'cannot show a delay' in report and 'wrongly placed anchor' in report


def test_in_3d():
    site = Site(count=6, dimension=3)
    score = site.run(1, 5).score(site.run(0, 40).calibrate())
    assert score.held == 80 and score.sizes.quantile(0.5) < 1


def test_tags_give_a_heading():
    site = Site(count=4, mounts=MOUNTS, rate=24)
    score = site.run(1, 4).score(site.run(0, 30).calibrate())
    assert score.held == score.heading.held == 96 and score.heading.widths.quantile(0.5) < 180


def test_odometry_shows_the_delay_and_gets_bounds_that_cover_its_errors():
    site = Site(odometry=True, delay=0.2, rate=8)
    result = site.run(0, 40).calibrate()
    assert result.values['input.delay'] == pytest.approx(0.2, abs=0.04)
    assert 0.02 < result.values['odometry.path_share'] < 0.25
    score = site.run(1, 10).score(result)
    assert score.held == score.heading.held == 80 and score.sizes.quantile(0.5) < 0.7


def test_failure_codes_and_a_long_pause_do_no_harm():
    run = (site := Site()).run(0, 40)
    for row, (time, reading) in enumerate(run.events):
        time += 86_400 * SECOND * (row > 300)
        run.events[row] = time, Reading(reading.anchor, reading.range if row % 31 else 65.535, time)
    result = run.calibrate()
    assert result.values['input.failure_codes'] == [65.535]
    score = site.run(1, 5).score(result)
    assert score.held == 80 and score.sizes.quantile(0.5) < 0.6


@pytest.mark.parametrize(
    ('site', 'reach', 'more', 'wanted'),
    [
        (Site(count=3), 1, {}, 'needs 4 in 2D, but the log has 3'),
        (Site(count=4, dimension=3), 1, {}, 'needs 5 in 3D, but the log has 4'),
        (Site(dimension=3), 1, {'dimension': 2}, r'workspace\.z'),
        (Site(), 1, {'dimension': 3}, r'in a plane.*workspace\.z'),
        (Site(), 0.001, {}, 'max_speed'),
    ],
)
def test_what_the_run_cannot_give_is_asked_for(site, reach, more, wanted):
    with pytest.raises(InputError, match=wanted):
        site.run(0, 10, reach).calibrate(without=['max_speed'], **more)


def test_a_given_bound_that_the_run_itself_breaks_is_distrusted():
    result = Site(speed=0.05).run(0, 20).calibrate(**{'noise.min': -0.001, 'noise.max': 0.001})
    assert any('of this very run are INCONSISTENT' in each.detail for each in result.troubles)
