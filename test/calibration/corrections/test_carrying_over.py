"""What a run leaves open widens the bound, and is said."""

import numpy as np
import pytest
from sites import Site

from lfr_localizer.decoding.readings import SECOND

PLAIN = {'smoothing.size': 1, 'max_outliers': 0}


def with_errors(run, error):
    run.events = [(t, r._replace(range=r.range + error(t / SECOND, r))) for t, r in run.events]
    return run


def test_one_spot_gives_no_scale_or_delay_and_its_bounds_still_hold_across_the_site():
    site = Site(count=4)
    run = site.run(0, 40, reach=0.08)
    distances = {
        r: np.linalg.norm(run.truth(t) - site.anchors[int(r.anchor)]) for t, r in run.events
    }
    # Multipath that, on this spot alone, looks just like a scale of 1.1.
    result = with_errors(run, lambda _, r: 0.1 * (distances[r] - 6)).calibrate(with_truth=True)
    assert result.values['range_scale'] == pytest.approx(1, abs=0.02)
    assert result.values['input.delay'] == 0
    report = '\n'.join(result.report)
    assert 'hold-out fails' in report and 'of one spot' in report and '100.00 %' not in report
    score = site.run(1, 25).score(result)
    assert score.held >= 0.99 * 400


def test_the_hold_out_by_place_fails_where_that_by_time_is_blind():
    run = Site(count=4, speed=6).run(0, 60)
    run = with_errors(
        run, lambda t, r: -0.8 * (r.anchor in '01') * (min(run.truth(t * SECOND)[:2]) > 2)
    )
    result = run.calibrate(with_truth=True, **PLAIN)
    assert 'fails its own hold-out by place' in result.troubles[0].detail


def test_a_short_run_allows_for_the_blocked_anchor_that_it_did_not_see():
    site = Site(count=4)
    result = site.run(0, 13).calibrate(with_truth=True)
    score = with_errors(site.run(1, 13), lambda t, r: 1.0 * (r.anchor == '2' and t > 4)).score(
        result
    )
    assert score.held >= 0.99 * 208


def test_a_stale_range_is_no_failure_code():
    run = Site().run(0, 20)
    for row in (100, 105, 110, 115):
        run.events[row] = (
            run.events[row][0],
            run.events[row][1]._replace(range=run.events[3][1].range),
        )
    assert abs(run.events[100][1].range - run.events[95][1].range) > 1
    assert 'input.failure_codes' not in run.calibrate(with_truth=True, **PLAIN).values


def test_an_offset_that_all_anchors_share_is_no_cause_for_distrust():
    run = with_errors(Site().run(0, 30), lambda *_: 1.8)
    assert not run.calibrate(with_truth=True, **PLAIN).troubles


def test_a_warning_names_the_tag_of_each_link():
    run = Site(count=4, mounts={'a': 0.3, 'b': -0.3}, rate=24).run(0, 20)
    run = with_errors(run, lambda t, r: (2 + t) * (r.anchor == '1' and 5 < t < 7))
    warning = run.calibrate(with_truth=True, **PLAIN).troubles[-1].detail
    assert "'1' to tag 'a'" in warning and "'1' to tag 'b'" in warning


def test_links_that_are_often_blocked_get_a_cap_which_holds_on_the_next_run():
    def blocked(time, reading):
        return (1 + time % 3) * (np.sin(time / 2 + 2.1 * int(reading.anchor)) > 0.6)

    site = Site(count=8, rate=32)
    result = with_errors(site.run(0, 60), blocked).calibrate(with_truth=True, **PLAIN)
    score = with_errors(site.run(1, 10), lambda t, r: 3 * blocked(t, r)).score(result)
    assert result.values['noise.cap'] < 1
    assert score.held == 320 and score.sizes.quantile(0.5) < 1.5


def test_each_end_of_an_interval_follows_its_own_tail():
    run = with_errors(Site().run(0, 60), lambda t, _: 3.0 * (t % 7 < 0.2))
    result = run.calibrate(with_truth=True, **PLAIN, **{'anchors.0.max_speed': 0.01})
    assert result.values['noise.min'] > -0.3 and result.values['noise.max'] > 3


def test_a_stated_error_in_the_anchors_positions_is_not_counted_twice():
    site = Site(noise=0.01)
    wrong = site.anchors + 0.3 * np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, 1, 0], [1, 0, 0]])
    moved = {f'anchors.{k}.position': at.tolist() for k, at in enumerate(wrong)} | PLAIN
    widest = []
    for error in (0.0, 0.32):
        result = site.run(0, 40).calibrate(with_truth=True, anchor_position_error=error, **moved)
        widest.append(np.abs(result.fitted.limits).max())
    assert widest[1] < widest[0] / 2 and site.run(1, 10).score(result).held == 160
