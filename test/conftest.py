import os
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

import lfr_localizer  # noqa: F401  (loads the BLAS libraries that are limited below)

threadpool_limits(1)
os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
os.environ['ROS_DOMAIN_ID'] = str(1 + os.getpid() % 100)


@pytest.fixture(scope='session')
def datasets():
    if not os.environ.get('LFR_DATASETS'):
        pytest.skip('set LFR_DATASETS to the folder of the public recordings')
    return Path(os.environ['LFR_DATASETS']).resolve()
