import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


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
