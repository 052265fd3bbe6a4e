import time

from lfr_localizer.ros.node.reminder import Reminder


def test_a_lasting_trouble_is_repeated_ever_less_often_and_a_new_one_soon(monkeypatch):
    said = []
    reminder = Reminder('no region', said.append)
    for second in range(3600):
        monkeypatch.setattr(time, 'monotonic', lambda second=second: second)
        reminder.update(f'{second} skipped' if second < 3000 else 'gone' * (second < 3005))
    seconds = [0, 20, 60, 140, 300, 620, 1220, 1820, 2420]
    assert said == [*(f'no region: {each} skipped' for each in seconds), 'no region: gone']
