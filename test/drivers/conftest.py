import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope='session')
def with_driver_msgs(pytestconfig):
    """The environment that finds the messages. Workers and later runs share one build of them."""
    prefixes = os.environ.get('AMENT_PREFIX_PATH') or sys.prefix
    sources = sorted([*HERE.glob('msg/*'), *HERE.glob('action/*'), HERE / 'CMakeLists.txt'])
    inputs = repr([sys.executable, prefixes, *((f.name, f.read_text()) for f in sources)])
    folder = pytestconfig.cache.mkdir(f'driver_msgs_{hashlib.sha1(inputs.encode()).hexdigest()}')
    with (folder / 'lock').open('w') as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / 'install_manifest.txt').exists():
            build(folder, prefixes)
    folders = {
        'PYTHONPATH': next(folder.glob('install/**/driver_msgs/__init__.py')).parents[1],
        'LD_LIBRARY_PATH': folder / 'install' / 'lib',
    }
    return {k: os.pathsep.join(filter(None, [str(v), os.getenv(k)])) for k, v in folders.items()}


def build(folder, prefixes):
    cmake = shutil.which('cmake', path=Path(sys.executable).parent) or 'cmake'
    options = {
        'BUILD_TESTING': 'OFF',
        'CMAKE_INSTALL_PREFIX': folder / 'install',
        'CMAKE_PREFIX_PATH': prefixes.replace(os.pathsep, ';'),
        'Python3_EXECUTABLE': sys.executable,
    }
    for arguments in (
        ['-S', HERE, '-B', folder, *(f'-D{k}={v}' for k, v in options.items())],
        ['--build', folder, '--target', 'install', '--parallel', str(os.cpu_count())],
    ):
        environment = os.environ | {'AMENT_PREFIX_PATH': prefixes}
        subprocess.run([cmake, *arguments], env=environment, check=True, stdout=subprocess.DEVNULL)
