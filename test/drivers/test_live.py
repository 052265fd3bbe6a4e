"""Each driver's messages, compiled, and sent to the node over DDS."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from bags import write_bag
from base_case import TARGET
from drivers.shapes import DRIVERS
from live import CLI
from records import bounds_hold


@pytest.fixture(scope='session')
def with_driver_msgs(tmp_path_factory):
    """Build the messages, and return the environment that finds them."""
    build = tmp_path_factory.mktemp('driver_msgs')
    prefixes = os.environ.get('AMENT_PREFIX_PATH') or sys.prefix
    cmake = shutil.which('cmake', path=Path(sys.executable).parent) or 'cmake'
    options = {
        'BUILD_TESTING': 'OFF',
        'CMAKE_INSTALL_PREFIX': build / 'install',
        'CMAKE_PREFIX_PATH': prefixes.replace(os.pathsep, ';'),
        'Python3_EXECUTABLE': sys.executable,
    }
    for arguments in (
        ['-S', Path(__file__).parent, '-B', build, *(f'-D{k}={v}' for k, v in options.items())],
        ['--build', build, '--target', 'install', '--parallel', str(os.cpu_count())],
    ):
        environment = os.environ | {'AMENT_PREFIX_PATH': prefixes}
        subprocess.run([cmake, *arguments], env=environment, check=True, stdout=subprocess.DEVNULL)
    folders = {
        'PYTHONPATH': next(build.glob('install/**/driver_msgs/__init__.py')).parents[1],
        'LD_LIBRARY_PATH': build / 'install' / 'lib',
    }
    return {k: os.pathsep.join(filter(None, [str(v), os.getenv(k)])) for k, v in folders.items()}


@pytest.mark.parametrize('name', ['dwm1001', 'nooploop', 'marvelmind', 'pozyx', 'crazyflie', 'px4'])
def test_the_driver_gives_the_region(probe, tmp_path, with_driver_msgs, name):
    driver = DRIVERS[name]

    def in_our_namespace(time):
        for topic, *rest in driver.messages_at(time):
            yield topic if topic.startswith('/gtec') else probe.get_namespace() + topic, *rest

    bag = write_bag(tmp_path / 'bag', in_our_namespace, rounds=300)
    files = driver.write_parameters(tmp_path)
    probe.start({'use_sim_time': True}, files=files, environment=with_driver_msgs)
    probe.run(*CLI, 'play', bag, environment=with_driver_msgs)
    bounds = probe.next(probe.bounds, lambda bounds: bounds.anchors_used == driver.ids)
    assert bounds_hold(bounds, TARGET) and bounds.region.size < 0.1
