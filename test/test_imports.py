"""Imports point one way, and the heavy ones are made only when needed."""

import ast
import graphlib
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / 'lfr_localizer'
SHARED = {'errors', 'notices', 'text'}
TRACKING = {'core', 'geodesy', 'settings', 'decoding', 'tracking'}
READING = {'tables', 'recordings'}
BELOW = {
    **{name: set() for name in SHARED},
    'core': set(),
    'least_squares': {'core'},
    'geodesy': {'core'},
    'settings': {'core', 'geodesy'},
    'decoding': {'core', 'settings', 'geodesy'},
    'tables': {'decoding', 'geodesy'},
    'recordings': TRACKING - {'tracking'} | READING | {'least_squares'},
    'tracking': TRACKING,
    'localizer': TRACKING,
    'scenarios': {'decoding'},
    'nav2': {'settings'},
    'export': TRACKING,
    'paper': {'core', 'export'},
    'offline': TRACKING | {'recordings', 'export'},
    'calibration': TRACKING | {'recordings', 'export', 'least_squares'},
    'survey': {'core', 'settings', 'recordings', 'export', 'least_squares'},
    'ros': TRACKING | {'recordings', 'export', 'scenarios'},
    'cli': TRACKING - {'core'}
    | READING
    | {'export', 'scenarios', 'paper', 'offline', 'calibration', 'survey', 'nav2', 'ros'},
}
STAGES = {
    'tracking': ['intake', 'history', 'motion', 'constraints', 'estimation'],
    'calibration': ['corrections', 'motion', 'bounds', 'reference', 'report'],
}


def imported(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split('.') for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from ([*node.module.split('.'), alias.name] for alias in node.names)


def cycle_in(folder, package):
    """Return files and subfolders of `folder` that import each other in a ring; or none.

    Any cycle of modules, or of folders, is such a ring in the deepest folder that holds it all.
    """
    here, uses = folder.relative_to(package.parent).parts, {}
    for file in folder.rglob('*.py'):
        user = file.relative_to(folder).parts[0].removesuffix('.py')
        for name in imported(file):
            if tuple(name[: len(here)]) == here:
                used = [*name, '__init__'][len(here)]
                is_module = {used, f'{used}.py'} & {each.name for each in folder.iterdir()}
                uses.setdefault(user, set()).update({used if is_module else '__init__'} - {user})
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        return set(error.args[1])
    return set()


@pytest.mark.parametrize(
    'folder',
    sorted(file.parent for file in PACKAGE.rglob('__init__.py')),
    ids=lambda folder: folder.relative_to(PACKAGE.parent).as_posix(),
)
def test_no_modules_or_folders_import_each_other(folder):
    assert cycle_in(folder, PACKAGE) == set()


@pytest.mark.parametrize(
    ('files', 'cycle'),
    [
        ({'a': 'import p.b', 'b': 'from p.c import f', 'c': 'def f(): from p import a'}, 'a b c'),
        ({'x/deep/a': 'import p.y.b', 'y/b': '', 'y/c': 'import p.x.d', 'x/d': ''}, 'x y'),
        ({'a': 'from p import name', '__init__': 'import p.a'}, '__init__ a'),
        ({'x/a': 'import p.x.b, p.c', 'x/b': 'import p.c', 'c': 'import os'}, ''),
    ],
    ids=['modules', 'folders', 'package', 'none'],
)
def test_a_cycle_would_be_found(tmp_path, files, cycle):
    package = tmp_path / 'p'
    for name, text in files.items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / f'{name}.py').write_text(text)
    assert cycle_in(package, package) == set(cycle.split())


@pytest.mark.parametrize('layer', sorted({path.stem for path in PACKAGE.glob('[a-z]*')} - {'py'}))
def test_a_layer_imports_only_those_below_it(layer):
    files = [*PACKAGE.glob(f'{layer}.py'), *PACKAGE.glob(f'{layer}/**/*.py')]
    names = [name for file in files for name in imported(file)]
    ours = {name[1] if name[1] in BELOW else 'core' for name in names if name[0] == PACKAGE.name}
    assert ours <= BELOW[layer] | {layer} | SHARED
    from_ros = {top for top, *_ in names if top in ('rclpy', 'tf2_ros') or top.endswith('_msgs')}
    assert layer == 'ros' or not from_ros


@pytest.mark.parametrize('layer', STAGES)
def test_a_stage_knows_nothing_of_those_after_it(layer):
    for at, stage in enumerate(STAGES[layer]):
        files = list(PACKAGE.glob(f'{layer}/{stage}/**/*.py'))
        used = {name[2] for file in files for name in imported(file) if name[1:2] == [layer]}
        assert files and not used & set(STAGES[layer][at + 1 :])


@pytest.mark.parametrize(
    ('folder', 'shared'),
    [
        ('core/routes', {'route'}),
        ('tracking/motion', {'model', 'located', 'odometry_log', 'jumps'}),
        ('tracking/constraints', {'kind', 'shells'}),
    ],
)
def test_interchangeable_files_do_not_know_of_each_other(folder, shared):
    lists = ('models', 'kinds')
    files = [file for file in PACKAGE.glob(f'{folder}/*.py') if file.stem not in lists]
    names = [name for file in files for name in imported(file)]
    assert {name[3] for name in names if name[1:3] == folder.split('/')} == shared


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for file in PACKAGE.rglob('*.py')
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_python_interface_is_light():
    program = 'import sys; from lfr_localizer import *; print(*sys.modules)'
    modules = subprocess.check_output([sys.executable, '-c', program], text=True).split()
    assert 'lfr_localizer' in modules
    assert not {'rclpy', 'cvxpy', 'matplotlib', 'pyproj'} & set(modules)
