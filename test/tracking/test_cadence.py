import pytest

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.tracking.cadence import Cadence


def heard_at(*seconds):
    cadence = Cadence()
    for each in seconds:
        cadence.hear(round(each * SECOND))
    return cadence


def test_a_source_is_silent_until_it_is_heard_and_again_after_the_pause():
    assert Cadence().is_silent(0, 1e6) and Cadence().usual_pause is None
    cadence = heard_at(10)
    assert not cadence.is_silent(11 * SECOND, 1.0) and cadence.is_silent(11 * SECOND + 1, 1.0)


def test_one_long_pause_hardly_changes_what_is_usual_for_a_steady_source():
    cadence = heard_at(*(k / 10 for k in range(20)), 600)
    assert cadence.usual_pause < 1 and cadence.longest_pause > 600


def test_a_source_that_works_in_bursts_is_waited_for_until_it_has_long_been_steady():
    bursts = [minute * 60 + k / 10 for minute in range(3) for k in range(4)]
    assert heard_at(*bursts).longest_pause == pytest.approx(2.5 * 59.7)
    steady = [121 + k / 10 for k in range(40)]
    assert heard_at(*bursts, *steady).longest_pause == pytest.approx(0.25)
