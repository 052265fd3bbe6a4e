import math
import time

from lfr_localizer.notices import Notices, Trouble


def warnings_over_an_hour(monkeypatch, detail_at, **options):
    said = []
    notices = Notices(said.append, **options)
    for second in range(3600):
        monkeypatch.setattr(time, 'monotonic', lambda second=second: second)
        if detail := detail_at(second):
            notices.report(Trouble('no region', detail))
    return said


def test_a_lasting_trouble_is_repeated_ever_less_often_and_a_new_cause_soon(monkeypatch):
    said = warnings_over_an_hour(
        monkeypatch,
        lambda second: f'{second} skipped' if second < 3000 else 'gone' * (second < 3005),
    )
    seconds = [20, 60, 140, 300, 620, 1220, 1820, 2420]
    assert said == [
        'no region: 0 skipped',
        *(f'no region: {each} skipped ({each + 1} so far)' for each in seconds),
        'no region: gone (3001 so far)',
    ]


def test_with_an_endless_period_each_kind_is_said_once(monkeypatch):
    said = warnings_over_an_hour(monkeypatch, lambda second: 'ab'[second % 2], period=math.inf)
    assert said == ['no region: a']


def test_a_trouble_that_comes_back_is_said_at_once(monkeypatch):
    said = warnings_over_an_hour(
        monkeypatch, lambda second: 'silent' * (second < 700 or second == 730)
    )
    assert said[-2:] == ['no region: silent (621 so far)', 'no region: silent (701 so far)']
