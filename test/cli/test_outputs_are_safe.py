"""No output replaces an input, and none is left broken."""

import os
import resource
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from bags import write_bag
from rosbags.highlevel import AnyReader

from lfr_localizer.settings.files import read_parameters

BOUNDS = ('-p', 'noise.min:=-0.1', '-p', 'noise.max:=0.1', '-p', 'max_speed:=1')
OTHERS = '# Navigation\namcl:\n  ros__parameters:\n    alpha1: 0.2  # tuned\n'


def contents():
    return {path: path.read_bytes() for path in Path().rglob('*') if path.is_file()}


@pytest.mark.parametrize(
    ('log', 'output'),
    [
        ('logs', 'logs/ranges.csv'),
        ('logs', 'soft.yaml'),
        ('logs', 'hard.yaml'),
        ('logs', 'logs/../robot.yaml'),
        ('bag', 'bag/bag.mcap'),
        ('bag/metadata.yaml', 'bag/bag.mcap'),
        ('bag/bag.mcap', 'bag/metadata.yaml'),
    ],
)
def test_no_input_is_replaced_by_any_path(cli, walk, log, output):
    others = walk()[1:]
    Path('logs').mkdir()
    Path('ranges.csv').rename('logs/ranges.csv')
    Path('soft.yaml').symlink_to('logs/ranges.csv')
    Path('hard.yaml').hardlink_to('truth.csv')
    Path('robot.yaml').write_text(OTHERS)
    write_bag(Path('bag'), lambda _: [('/ranges', 'sensor_msgs/Range', {})])
    before = contents()
    assert (
        'is an input'
        in cli('calibrate', log, *others, '--params', 'robot.yaml', '-o', output).refusal
    )
    assert contents() == before


@pytest.mark.parametrize(
    'ours', ['', '/**:\n  ros__parameters:\n    noise:\n      anchors: [A]\n\n'], ids=['new', 'old']
)
def test_updating_a_parameter_file_keeps_its_other_sections(cli, walk, ours):
    file = Path('robot.yaml')
    file.write_text(ours + OTHERS)
    words = 'calibrate', *walk(100), '-pmax_outliers:=0', '-psmoothing.size:=1', '-o', file
    assert cli(*words).output
    first, values = file.read_text(), read_parameters(file)
    assert OTHERS in first and 'max_speed' in values and 'alpha1' not in values
    assert values.get('noise.anchors') != ['A']
    assert cli(*words).output and file.read_text() == first


def test_a_section_that_other_nodes_share_is_not_replaced(cli, walk):
    Path('p.yaml').write_text('/**:\n  ros__parameters:\n    max_speed: 1.0\n    alpha1: 0.2\n')
    assert 'other nodes' in cli('calibrate', *walk(100), '-o', 'p.yaml').refusal


@pytest.mark.parametrize('link', [Path.symlink_to, Path.hardlink_to])
def test_a_link_is_written_through(cli, walk, link):
    real = Path('real')
    real.touch(0o640)
    link(Path('out.jsonl'), real)
    assert cli('replay', *walk(4), *BOUNDS, '-o', 'out.jsonl').records(real)
    assert real.samefile('out.jsonl') and real.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ('make', 'complaint'),
    [
        (os.mkfifo, 'it is not a regular file'),
        (lambda path: path.touch(0o444), 'it is read-only'),
        (lambda path: path.symlink_to(path), 'Too many levels'),
    ],
)
def test_what_is_not_a_writable_file_is_refused(cli, walk, make, complaint):
    make(Path('out.jsonl'))
    refusal = cli('replay', *walk(4), *BOUNDS, '-o', 'out.jsonl').refusal
    assert f'cannot write out.jsonl: {complaint}' in refusal


def test_an_unwritable_folder_is_reported_by_the_name_of_the_output(cli, walk, monkeypatch):
    def refuse(path, *_):
        raise PermissionError(13, 'Permission denied', path)

    log = walk(4)
    monkeypatch.setattr(os, 'mkdir', refuse)
    refusal = cli('replay', *log, *BOUNDS, '-o', 'out.jsonl').refusal
    assert refusal == 'error: cannot write out.jsonl: Permission denied'


@pytest.mark.parametrize('name', ['run#2.db3', 'what?/100%41.db3'])
def test_a_name_that_is_no_valid_uri_is_written(cli, walk, name):
    Path('what?').mkdir()
    assert cli('replay', *walk(4), *BOUNDS, '-o', name).output
    with AnyReader([Path(name).rename('plain.db3')]) as bag:
        assert bag.topics['/lfr_localizer/bounds'].msgcount == 4


def test_control_characters_stay_text_in_a_picture_and_on_the_terminal(cli, walk):
    Path('a\x01.csv').write_text('time,anchor,range,x,y\n0,<A\x1b>,1,0,0')
    assert r'<A\x1b>' in cli('replay', 'a\x01.csv', *BOUNDS, '-o', 'out.svg').output
    assert ElementTree.parse('out.svg').getroot().tag.endswith('svg')


@pytest.mark.parametrize('number', [signal.SIGHUP, signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_nothing_behind(cli, walk, monkeypatch, number):
    log = walk(4)
    before = set(Path().iterdir())
    monkeypatch.setattr('lfr_localizer.cli.replay.replay', lambda *_: signal.raise_signal(number))
    hang_up = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup
    result = cli('replay', *log, *BOUNDS, '-o', 'out')
    signal.signal(signal.SIGHUP, hang_up)
    assert (result.status, result.err) == (130, '') and set(Path().iterdir()) == before


def test_ctrl_c_during_the_imports_is_quiet():
    program = (
        'import signal, sys\n'
        'sys.addaudithook(lambda event, about: event == "import" and about[0] == "numpy"'
        ' and signal.raise_signal(signal.SIGINT))\n'
        'from lfr_localizer.cli import main\n'
        'main(["--help"])'
    )
    result = subprocess.run([sys.executable, '-c', program], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (130, '')


def test_a_full_disk_is_one_line_for_a_pdf(cli, walk, monkeypatch):
    import lfr_localizer.export.pictures.picture  # noqa: F401  matplotlib may write its cache of fonts

    monkeypatch.setattr(sys, 'dont_write_bytecode', True)  # or the limit cuts Python's own short
    log, limits = walk(4), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        result = cli('replay', *log, *BOUNDS, '-o', 'out.pdf')
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert result.refusal == 'error: cannot write out.pdf: File too large'
    assert not Path('out.pdf').exists()


def test_a_fit_that_is_not_to_be_trusted_says_so_in_its_file(cli, walk):
    plain = '-pmax_outliers:=0', '-psmoothing.size:=1', '-pmax_speed:=0.01'
    assert 'do not trust' in cli('calibrate', *walk(100), *plain, '-o', 'p.yaml').err
    assert '# do not trust this fit' in Path('p.yaml').read_text()
