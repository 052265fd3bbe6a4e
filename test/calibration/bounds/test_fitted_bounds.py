"""The bounds that are fitted to one simulated run, judged on the next."""

import math

import numpy as np
import pytest
from sites import Site, with_errors

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.notices import QUIET
from lfr_localizer.offline.replay import replay
from lfr_localizer.settings.parameters import parse


def test_the_same_run_gives_the_same_parameters_and_report():
    first, again = (Site().run(0, 15).calibrate(with_truth=True) for _ in range(2))
    assert (first.values, first.report) == (again.values, again.report)


def test_spikes_of_metres_on_every_anchor_leave_the_regions_small(full_size):
    def spikes(seconds, _):
        return (2 + seconds / 30) * (round(16 * seconds) % 23 < 2) * (-1) ** int(seconds)

    site = Site()
    result = with_errors(site.run(0, 40), spikes).calibrate(with_truth=True)
    score = with_errors(site.run(1, 10), spikes).score(result)
    assert score.held >= 158 and score.sizes.quantile(0.5) < 1


def test_an_error_that_all_anchors_share_is_told_from_their_own():
    run = with_errors(Site().run(0, 40), lambda seconds, _: 0.3 * math.sin(seconds))
    values = run.calibrate(with_truth=True).values
    assert values['likelihood.sigma'] < 0.12 and 0.3 < values['likelihood.common_sigma'] < 1


@pytest.mark.parametrize('seconds_blocked', [0, 1])
def test_a_link_may_be_blocked_for_longer_than_in_the_calibration(seconds_blocked):
    def blocked(run, until):
        return with_errors(run, lambda t, r: 2.0 * (r.anchor == '1' and 2 < t < 2 + until))

    site = Site(count=6)
    result = blocked(site.run(0, 40), seconds_blocked).calibrate(with_truth=True)
    assert blocked(site.run(1, 12), 10).score(result).held == 192


def test_links_that_are_often_blocked_may_read_longer_still_on_the_next_run():
    def blocked(time, reading):
        return (1 + time % 3) * (np.sin(time / 2 + 2.1 * int(reading.anchor)) > 0.6)

    site = Site(count=8, rate=32)
    result = with_errors(site.run(0, 60), blocked).calibrate(with_truth=True)
    score = with_errors(site.run(1, 10), lambda t, r: 3 * blocked(t, r)).score(result)
    assert score.held >= 316 and score.sizes.quantile(0.5) < 1.5


def test_gaps_in_the_ranges_at_full_speed_lose_nothing():
    site = Site(speed=4.0)
    result, run = site.run(0, 40).calibrate(with_truth=True), site.run(1, 30)
    run.events = [
        (time, reading)
        for time, reading in run.events
        if time / SECOND % 5 < 3 - int(reading.anchor) / 2
    ]
    assert run.score(result).held == len(run.events)


def test_swapped_anchors_a_moved_one_and_a_wrong_unit_all_show_in_the_status():
    site = Site(count=6)
    settings, run = parse(site.run(0, 40).calibrate().values), site.run(1, 5)
    faults = {
        'none': lambda r: r,
        'swapped': lambda r: r._replace(anchor={'0': '3', '3': '0'}.get(r.anchor, r.anchor)),
        'moved': lambda r: r._replace(range=r.range - 1.5 * (r.anchor == '2')),
        'feet': lambda r: r._replace(range=r.range / 0.3048),
    }
    for name, fault in faults.items():
        score = replay([(t, fault(r)) for t, r in run.events], settings, QUIET, run.truth)
        assert score.statuses['OK'] == 80 if name == 'none' else score.statuses['OK'] < 12


@pytest.mark.parametrize(
    'given',
    [{'anchors.0.max_speed': 0.01}, {'range_scale_error': 0.01}, {'noise.min': -0.25}],
    ids=['moving', 'scale', 'half given'],
)
def test_where_the_likelihood_does_not_serve_each_end_of_an_interval_follows_its_own_tail(given):
    run = with_errors(Site().run(0, 30), lambda t, _: 3.0 * (t % 7 < 0.2))
    values = run.calibrate(with_truth=True, **given).values
    assert 'likelihood.level' not in values
    assert -0.35 < values['noise.min'] < -0.15 and 3 < values['noise.max'] < 4


def test_intervals_leave_to_max_outliers_what_it_excuses():
    run = with_errors(Site().run(0, 30), lambda t, r: 3.0 * (r.anchor == '1' and 5 < t < 9))
    result = run.calibrate(with_truth=True, max_outliers=1, range_scale_error=0.001)
    assert result.values['noise.max'] < 0.35


def test_a_given_likelihood_is_completed_even_from_one_anchor():
    run, given = Site(count=1).run(0, 5), {'likelihood.level': 9, 'likelihood.sigma': 0.5}
    values = run.calibrate(with_truth=True, **given).values
    assert values.items() >= given.items() and values['likelihood.new_anchor_sigma'] > 0.5


def test_odometry_that_stops_part_way_does_not_stop_the_hold_out():
    run = Site(odometry=True, rate=4).run(0, 40)
    run.events = [(t, item) for t, item in run.events if t < 22 * SECOND or hasattr(item, 'range')]
    result = run.calibrate(with_truth=True, **{'smoothing.size': 5})
    assert any('of it held the truth' in line for line in result.report)
    assert 'neither smoothing nor noise' in result.troubles[-1].detail
