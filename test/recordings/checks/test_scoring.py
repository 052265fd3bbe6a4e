"""The rule by which a mistake explains the data. Here the data are their own misfits."""

from operator import itemgetter

import pytest

from lfr_localizer.recordings.checks.scoring import Metric, Mistake, best_explanation


def best(given, *undone, preference=1.0, **rule):
    """The index of the mistake that is found."""
    metrics = [Metric(itemgetter(index), **rule) for index in range(len(given))]
    mistakes = [Mistake(str(index), each, metrics) for index, each in enumerate(undone)]
    found = best_explanation(given, mistakes, preference=preference)
    return found and int(found.advice)


@pytest.mark.parametrize(
    ('rule', 'enough', 'too_little'),
    [({}, 9.9, 10), ({'factor': 5}, 1.9, 2), ({'margin': 3}, 6.9, 7), ({'tolerance': 4}, 4, 4.1)],
)
def test_the_misfit_must_fall_clearly_and_to_within_the_tolerance(rule, enough, too_little):
    assert best([10], [enough], **rule) == 0
    assert best([10], [too_little], **rule) is None


def test_a_misfit_near_the_noise_needs_no_explaining():
    assert best([10], [0], factor=2, floor=4.9) == 0
    assert best([10], [0], factor=2, floor=5.1) is None


@pytest.mark.parametrize(
    ('undone', 'found'),
    [([1, 12], 0), ([1, 13], None), ([7, 1], 0), ([9, 1], None), ([7, 7], None)],
)
def test_of_several_metrics_one_must_show_it_the_first_must_see_it_and_none_deny_it(undone, found):
    assert best([10, 10], undone, factor=2) == found


def test_a_metric_that_does_not_apply_has_no_say():
    assert best([None, 10], [99, 1]) == 0
    assert best([None], [0]) is None


def test_a_less_likely_mistake_must_do_better_by_the_preference():
    assert best([10], [3], [2]) == 1
    assert best([10], [3], [2], preference=2) == 0
    assert best([10], [3], [1], preference=2) == 1
