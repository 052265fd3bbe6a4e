"""A slow or failing solve, injected into the real node."""

import threading

from base_case import PARAMETERS, RANGES, TARGET
from diagnostic_msgs.msg import DiagnosticArray
from lfr_localizer_msgs.msg import Bounds
from records import bounds_hold

from lfr_localizer.ros.node.worker import Worker

WITH_FAULT = """
import itertools, os, sys, time
from lfr_localizer.ros.main import localizer
from lfr_localizer.tracking.estimation import job

real, calls = job.solve, itertools.count()

def solve(problem, options):
    {fault}
    return real(problem, options)

job.solve = solve
sys.exit(localizer())
"""


def start(probe, fault, changes=None):
    return probe.start(PARAMETERS | (changes or {}), program=('-c', WITH_FAULT.format(fault=fault)))


def test_requests_made_during_a_run_merge_into_one():
    began, release, runs = threading.Semaphore(0), threading.Event(), []
    worker = Worker(lambda: (runs.append(1), began.release(), release.wait()), print)
    worker.request()
    began.acquire()
    for _ in range(100):
        worker.request()
    release.set()
    began.acquire()
    worker.stop()
    assert (len(runs), worker.merged) == (2, 99)


def test_a_slow_solve_holds_up_no_range_and_is_followed_by_the_newest(probe, tmp_path):
    go_on = tmp_path / 'go_on'
    hold = (
        f'print("solving", flush=True)\n    while not os.path.exists("{go_on}"): time.sleep(0.05)'
    )
    node, reports = start(probe, hold), probe.listen(DiagnosticArray, '/diagnostics')

    def figure(subject, key):
        statuses = [each for each in reports[-1].status if each.name.endswith(subject)]
        return next(int(pair.value) for pair in statuses[0].values if pair.key == key)

    def send(names):
        return lambda: probe.send({name: RANGES[name] for name in names})

    probe.until(lambda: reports and 'solving' in node.log, send('A'))
    probe.until(lambda: figure('anchor C', 'accepted') > 20, send('BC'))
    probe.until(lambda: figure('anchor D', 'accepted'), send('D'))
    assert figure('region', 'skipped_updates') >= 40
    go_on.touch()

    # With a queue, dozens of regions would come before the first that knows of D.
    newest = probe.next(probe.bounds, lambda bounds: 'D' in bounds.anchors_used)
    earlier = [each.anchors_used for each in probe.bounds[:-1] if each.anchors_used]
    assert earlier in ([], [['A']])  # only the newest message is kept for a slow subscriber
    assert newest.anchors_used == [*RANGES] and bounds_hold(newest, TARGET)


def test_a_panic_in_the_worker_is_logged_and_survived(probe):
    node = start(probe, 'if next(calls) < 3: raise BaseException("injected")')
    assert bounds_hold(probe.region(), TARGET)
    assert all(pause > 5 for pause in node.pauses_between('update failed: BaseException: injected'))


def test_ctrl_c_does_not_wait_for_a_solve(probe):
    node = start(probe, 'print("solving", flush=True); time.sleep(3600)')
    probe.until(lambda: probe.bounds)
    probe.until(lambda: 'solving' in node.log, probe.send)
    assert node.interrupt() == 0
    assert all(bounds.status == Bounds.NO_DATA for bounds in probe.bounds)
