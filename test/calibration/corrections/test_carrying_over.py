"""What a run leaves open widens the bound, and is said."""

import numpy as np
import pytest
from sites import Site, with_errors

from lfr_localizer.decoding.readings import SECOND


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


def test_the_hold_out_fails_where_errors_depend_on_the_place(full_size):
    run = Site(count=4, speed=6).run(0, 60)
    run = with_errors(
        run, lambda t, r: -0.8 * (r.anchor in '01') * (min(run.truth(t * SECOND)[:2]) > 2)
    )
    result = run.calibrate(with_truth=True)
    assert 'fails its own hold-out by place' in result.troubles[0].detail


def test_a_stale_range_is_no_failure_code():
    run = Site().run(0, 20)
    for row in (100, 105, 110, 115):
        run.events[row] = (
            run.events[row][0],
            run.events[row][1]._replace(range=run.events[3][1].range),
        )
    assert abs(run.events[100][1].range - run.events[95][1].range) > 1
    assert 'input.failure_codes' not in run.calibrate(with_truth=True).values


def test_an_offset_that_all_anchors_share_is_no_cause_for_distrust():
    run = with_errors(Site().run(0, 30), lambda *_: 1.8)
    assert not run.calibrate(with_truth=True).troubles


def test_a_warning_names_the_tag_of_each_link():
    run = Site(count=4, mounts={'a': 0.3, 'b': -0.3}, rate=24).run(0, 20)
    run = with_errors(run, lambda t, r: (2 + t) * (r.anchor == '1' and 5 < t < 7))
    warning = run.calibrate(with_truth=True).troubles[-1].detail
    assert "'1' to tag 'a'" in warning and "'1' to tag 'b'" in warning


@pytest.mark.parametrize('with_truth', [True, False])
def test_the_walk_refines_doubtful_anchors_so_that_they_cost_little(with_truth):
    site = Site(count=6, noise=0.02)
    wrong = site.anchors * np.array([1.04, 0.96, 1.03, 0.96, 1.04, 0.97])[:, None]
    moved = {f'anchors.{k}.position': at.tolist() for k, at in enumerate(wrong)}
    run, next_run = site.run(0, 60), site.run(1, 8)
    result = run.calibrate(with_truth=with_truth, anchor_position_error=0.3, **moved)
    assert result.values.items() >= moved.items() and not result.troubles
    fitted = [result.values[f'anchors.{k}.fitted_position'] for k in range(6)]
    errors = np.linalg.norm(fitted - site.anchors, axis=1)
    assert errors.mean() < (0.07 if with_truth else 0.2)

    score, surveyed = next_run.score(result), next_run.score(run.calibrate(with_truth=with_truth))
    assert score.held == 128 and score.sizes.quantile(0.5) < 1.5 * surveyed.sizes.quantile(0.5)
    assert any('frame that best fits' in line for line in result.report) != with_truth


def test_an_anchor_that_is_farther_off_than_stated_is_named():
    site = Site(noise=0.01)
    moved = {'anchors.3.position': (site.anchors[3] + [0.3, 0.3, 0]).tolist()}
    result = site.run(0, 40).calibrate(with_truth=True, anchor_position_error=0.2, **moved)
    assert [each.detail[:22] for each in result.troubles] == ["anchor '3' seems to be"]


def test_an_anchor_behind_a_wall_throughout_is_named():
    run = with_errors(Site().run(0, 30), lambda _, r: 0.6 * (r.anchor == '2'))
    (warning,) = run.calibrate(with_truth=True).troubles
    assert "anchor '2' reads" in warning.detail and 'may be blocked' in warning.detail


@pytest.mark.parametrize(
    'more', [{}, {'range_scale_error': 0.001}], ids=['likelihood', 'intervals']
)
def test_anchors_that_were_never_heard_take_the_common_offset(more):
    site = Site(count=9, rate=27)
    first, second = (with_errors(run, lambda *_: 0.8) for run in (site.run(0, 40), site.run(1, 5)))
    first.events = [event for event in first.events if event[1].anchor in '02468']
    second.events = [event for event in second.events if event[1].anchor in '1357']
    result = first.calibrate(with_truth=True, **more)
    assert result.values['range_offset'] == pytest.approx(0.8 + site.offsets.mean(), abs=0.06)
    assert "never heard anchor '1', '3', '5', '7'" in ' '.join(result.report)
    score = second.score(result)
    assert score.held == len(second.events) and score.sizes.quantile(0.5) < 2
