"""Imports point one way, and the heavy ones are made only when needed."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / 'lfr_localizer'
SHARED = {'errors', 'notices'}
TRACKING = {'core', 'geodesy', 'settings', 'decoding', 'tracking'}
BELOW = {
    'errors': set(),
    'notices': set(),
    'core': set(),
    'geodesy': {'core'},
    'settings': {'core', 'geodesy'},
    'decoding': {'settings', 'geodesy'},
    'tracking': TRACKING,
    'scenarios': {'decoding'},
    'logs': TRACKING,
    'export': TRACKING,
    'paper': {'core', 'export'},
    'offline': TRACKING | {'logs', 'export'},
    'calibration': TRACKING | {'logs', 'offline'},
    'ros': TRACKING | {'logs', 'export', 'scenarios'},
    'cli': TRACKING - {'core'}
    | {'logs', 'export', 'scenarios', 'paper', 'offline', 'calibration', 'ros'},
}


def imported(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split('.') for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from ([*node.module.split('.'), alias.name] for alias in node.names)


@pytest.mark.parametrize('layer', sorted({path.stem for path in PACKAGE.glob('[a-z]*')} - {'py'}))
def test_a_layer_imports_only_those_below_it(layer):
    files = [*PACKAGE.glob(f'{layer}.py'), *PACKAGE.glob(f'{layer}/**/*.py')]
    names = [name for file in files for name in imported(file)]
    ours = {name[1] if name[1] in BELOW else 'core' for name in names if name[0] == PACKAGE.name}
    assert ours <= BELOW[layer] | {layer} | SHARED
    from_ros = {top for top, *_ in names if top in ('rclpy', 'tf2_ros') or top.endswith('_msgs')}
    assert layer == 'ros' or not from_ros


def test_importing_the_package_is_light():
    program = 'import sys, lfr_localizer; print(*sys.modules)'
    modules = subprocess.check_output([sys.executable, '-c', program], text=True).split()
    assert 'lfr_localizer' in modules
    assert not {'rclpy', 'cvxpy', 'matplotlib', 'pyproj'} & set(modules)
