"""A slow or failing solve, injected into the real node."""

import threading

from base_case import PARAMETERS, RANGES, TARGET
from diagnostic_msgs.msg import DiagnosticArray
from lfr_localizer_msgs.msg import Bounds
from records import bounds_hold

from lfr_localizer.ros.node.worker import Worker
from lfr_localizer.ros.support import nanoseconds

WITH_FAULT = """
import itertools, sys, time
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


def test_a_slow_solve_skips_to_the_newest_of_800_ranges_a_second(probe):
    start(probe, 'time.sleep(0.2)')
    reports = probe.listen(DiagnosticArray, '/diagnostics')
    probe.region()
    first, arrivals = len(probe.bounds), []

    def enough():
        arrivals.extend([probe.now()] * (len(probe.bounds) - first - len(arrivals)))
        return len(arrivals) >= 20

    probe.until(enough, probe.send, period=len(RANGES) / 800)
    # With a queue, each region would be 1/800 s newer than the last, and fall ever further behind.
    stamps = [nanoseconds(bounds.header.stamp) for bounds in probe.bounds[first:]]
    assert all(stamp > arrival for stamp, arrival in zip(stamps[4:], arrivals, strict=False))
    figures = {pair.key: pair.value for pair in reports[-1].status[0].values}
    assert int(figures['skipped_updates']) > int(figures['updates'])


def test_a_panic_in_the_worker_is_logged_and_survived(probe):
    node = start(probe, 'if next(calls) < 3: raise BaseException("injected")')
    assert bounds_hold(probe.region(), TARGET)
    assert node.log.count('update failed: BaseException: injected') == 1


def test_ctrl_c_does_not_wait_for_a_solve(probe):
    node = start(probe, 'print("solving", flush=True); time.sleep(3600)')
    probe.until(lambda: 'solving' in node.log, probe.send)
    assert node.interrupt() == 0
    assert all(bounds.status == Bounds.NO_DATA for bounds in probe.bounds)
