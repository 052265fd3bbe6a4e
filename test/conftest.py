import json
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

from lfr_localizer.cli import main

pytest.register_assert_rewrite('live')
threadpool_limits(1)
os.environ['OPENBLAS_NUM_THREADS'] = '1'  # its idle threads spin in each process that we start
os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
os.environ['ROS_PYTHON_CHECK_FIELDS'] = '1'  # as Humble always does
# Workers must never share a domain, because /clock and /diagnostics are in no namespace.
WORKER = int(os.environ.get('PYTEST_XDIST_WORKER', 'gw0').removeprefix('gw'))
os.environ['ROS_DOMAIN_ID'] = str(1 + (os.getppid() + WORKER) % 100)


@pytest.fixture(scope='session')
def datasets():
    if not os.environ.get('LFR_DATASETS'):
        pytest.skip('set LFR_DATASETS to the folder of the public recordings')
    return Path(os.environ['LFR_DATASETS']).resolve()


@pytest.fixture(scope='session')
def ros():
    from lfr_localizer.ros.distributions import stay_on_this_machine
    from lfr_localizer.ros.support import ros_context

    stay_on_this_machine()
    with ros_context([]):
        yield


@pytest.fixture
def probe(ros, tmp_path):
    from live import Probe

    probe = Probe(tmp_path)
    yield probe
    probe.close()


@dataclass(frozen=True)
class Result:
    status: int
    out: str
    err: str

    @property
    def output(self):
        assert self.status == 0, self.err
        return self.out

    @property
    def refusal(self):
        """The one line with which the command failed."""
        (line,) = (line for line in self.err.splitlines() if not line.startswith('warning: '))
        assert self.status == 1 and line.startswith('error: ')
        return line

    def records(self, path):
        assert self.output
        return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.fixture
def cli(capsys):
    """Run `lfr-localizer` in this process."""
    handler = signal.getsignal(signal.SIGTERM)
    yield lambda *words: Result(main(list(map(str, words))), *capsys.readouterr())
    signal.signal(signal.SIGTERM, handler)


def pytest_collection_modifyitems(items):
    """Start the longest tests first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: not {'datasets', 'checkout'} & set(item.fixturenames))
